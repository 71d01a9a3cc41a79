//! Closed terms of F_cc and F_th without types, which may well be errors, and untyped terms with data.

mod data;

use retype_constraints::{CTerm, Constrained, Side, Variant};
use retype_kernel::{Body, Store, Term, TermId};

pub use self::data::{CALL_FORMS, CALL_ITEMS, DATA_FORMS, DATA_ITEMS, with_calls, with_data};
use crate::Dice;

/// Which forms a term may have. Without ∂ and ♦, it has δ and ◇.
#[derive(Clone, Copy, Default)]
pub struct Forms {
    /// ∂ and ♦.
    pub blocks: bool,
    /// `hide`.
    pub hides: bool,
    /// The administrative arrow.
    pub is_flat: bool,
}

/// A term with the given `forms`.
pub fn untyped<V: Variant>(dice: &mut Dice<'_>, forms: Forms) -> Body<Constrained<V>> {
    let mut maker = Untyped { dice, store: Store::default(), forms, binders: Vec::new() };
    let root = maker.term(4);
    maker.store.export(root)
}

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Variable,
    Assumption,
    Hidden,
}

struct Untyped<'a, 'b, V: Variant> {
    dice: &'a mut Dice<'b>,
    store: Store<Constrained<V>>,
    forms: Forms,
    binders: Vec<Bound>,
}

impl<V: Variant> Untyped<'_, '_, V> {
    fn under(&mut self, bound: Bound, fuel: usize) -> TermId {
        self.binders.push(bound);
        let body = self.term(fuel);
        self.binders.pop();
        body
    }

    /// The position of some binder of this sort, and a variable for it.
    fn variable(&mut self, sort: Bound) -> Option<(usize, TermId)> {
        let places: Vec<usize> =
            (0..self.binders.len()).filter(|&at| self.binders[at] == sort).collect();
        let at = (!places.is_empty()).then(|| self.dice.pick(&places))?;
        Some((at, self.store.var((self.binders.len() - 1 - at) as u32)))
    }

    /// A constructor for the destructor `form`, more often than not.
    fn head(&mut self, form: usize, fuel: usize) -> TermId {
        if self.dice.below(4) == 3 { self.term(fuel) } else { self.constructor(form, fuel) }
    }

    fn constructor(&mut self, form: usize, fuel: usize) -> TermId {
        let term = match form {
            1 if self.forms.is_flat => {
                Term::Own(CTerm::FlatLam(None, self.under(Bound::Variable, fuel)))
            }
            0 | 1 => Term::Lam(None, self.under(Bound::Variable, fuel)),
            2 => Term::Own(CTerm::Inject(self.dice.pick(&Side::BOTH), self.term(fuel))),
            _ if self.forms.blocks => Term::Own(CTerm::Block(None, self.term(fuel))),
            _ => Term::Own(CTerm::Witness(None)),
        };
        self.store.add(term)
    }

    fn term(&mut self, fuel: usize) -> TermId {
        let choice = if fuel == 0 { 0 } else { self.dice.below(11) };
        let fuel = fuel.saturating_sub(1);
        let own = match choice {
            1..5 => return self.constructor(choice - 1, fuel),
            5 => {
                let application = Term::App(self.head(0, fuel), self.term(fuel));
                return self.store.add(application);
            }
            6 if self.forms.is_flat => CTerm::FlatApp(self.head(1, fuel), self.term(fuel)),
            7 => CTerm::Case(
                self.head(2, fuel),
                self.under(Bound::Variable, fuel),
                self.under(Bound::Variable, fuel),
            ),
            8 | 9 if self.forms.blocks => CTerm::Unblock(self.head(3, fuel), None),
            8 | 9 => CTerm::Assume(self.head(3, fuel), self.under(Bound::Assumption, fuel)),
            10 if self.forms.hides
                && let Some((at, assumption)) = self.variable(Bound::Assumption) =>
            {
                self.dice.reach("hide");
                self.binders[at] = Bound::Hidden;
                let body = self.term(fuel);
                self.binders[at] = Bound::Assumption;
                CTerm::Hide(assumption, body)
            }
            _ => match self.variable(Bound::Variable) {
                Some((_, variable)) => return variable,
                None => CTerm::Unit,
            },
        };
        self.store.own(own)
    }
}
