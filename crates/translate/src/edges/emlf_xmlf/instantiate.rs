//! The type abstractions and instantiations that take a term from one type to another.

use retype_kernel::{Binders, Name, TermId, Type, TypeId, grow};
use retype_mlf_graph::{MlfType, Step, Witnesses};
use retype_xmlf::{Inst, XTerm};

use super::{Build, Elaborator};

impl Elaborator<'_> {
    /// `term`, which has the type `from`, at its instance `to`.
    pub(super) fn instantiate(&mut self, term: TermId, from: TypeId, to: TypeId) -> Option<TermId> {
        let types = &mut self.reader.types;
        if types.equal(from, to) {
            return Some(term);
        }
        let mut inner = Witnesses::default();
        let steps = match types.own(from) {
            Some(MlfType::Bottom) => Some(vec![Step::Bottom(to)]),
            _ => self.prefix.eliminate(types, &mut inner, from, to),
        };
        if let Some(steps) = steps {
            let inst = self.witness(&steps, &inner);
            return Some(self.target.own(XTerm::TypeApp(term, inst)));
        }
        // `/\a. x [<a>; <a>]` reads better than `x [intro; forall (a >=) (<a>; <a>)]`.
        let depth = self.prefix.depth();
        self.open(to, &mut |cx, opened| {
            let by = cx.prefix.depth() - depth;
            let term = cx.target.shift(term, Binders { terms: 0, types: by });
            let from = cx.reader.types.shift(from, by);
            cx.instantiate(term, from, opened)
        })
    }

    /// A term of type `wanted`, from what `build` makes of its bound if it is a variable, or of its
    /// body if it has quantifiers.
    pub(super) fn open(&mut self, wanted: TypeId, build: Build<'_, Self>) -> Option<TermId> {
        grow(|| match self.reader.types[wanted] {
            Type::Var(variable) => {
                let bound = self.prefix.bound(&mut self.reader.types, variable);
                let term = build(self, bound)?;
                let abstraction = Inst::Abstract(self.ty(wanted)).add_to(&mut self.target);
                Some(self.then(term, abstraction))
            }
            Type::Own(MlfType::Forall(_, bound, body)) => {
                let name = self.reader.types.hints(wanted).binder.unwrap_or_else(|| self.letter());
                self.prefix.push(bound);
                let is_last = !matches!(self.reader.types.own(body), Some(MlfType::Forall(..)));
                let term = if is_last { build(self, body) } else { self.open(body, build) };
                self.prefix.pop();
                let abstraction = XTerm::TypeLam(self.ty(bound), term?);
                Some(self.target.binder(abstraction, Some(name)))
            }
            _ => None,
        })
    }

    /// `term [inst]`, as one instantiation if `term` ends in another.
    fn then(&mut self, term: TermId, inst: TermId) -> TermId {
        let Some(&XTerm::TypeApp(inner, first)) = self.target.terms.own(term) else {
            return self.target.own(XTerm::TypeApp(term, inst));
        };
        let both = retype_xmlf::sequence(&mut self.target, &[first, inst]);
        self.target.own(XTerm::TypeApp(inner, both))
    }

    fn witness(&mut self, steps: &[Step], inner: &Witnesses) -> TermId {
        let mut insts = Vec::with_capacity(steps.len());
        for &step in steps {
            let mut name = None;
            let inst = match step {
                Step::Bottom(ty) => Inst::Bottom(self.ty(ty)),
                Step::Abstract(variable) => Inst::Abstract(self.ty(variable)),
                Step::Intro => Inst::Intro,
                Step::Elim => Inst::Elim,
                Step::Inside(steps) => Inst::Inside(grow(|| self.witness(&inner[steps], inner))),
                Step::Under(hint, steps) => {
                    name = hint;
                    Inst::Under(grow(|| self.witness(&inner[steps], inner)))
                }
            };
            insts.push(self.target.binder(XTerm::Inst(inst), name));
        }
        retype_xmlf::sequence(&mut self.target, &insts)
    }

    /// A name for the next type variable. Naming it here lets later hops name its coercion.
    fn letter(&mut self) -> Name {
        let depth = self.prefix.depth() as usize;
        while self.letters.len() <= depth {
            self.letters.push(self.unused_letters.next().expect("there is no last letter"));
        }
        self.letters[depth]
    }
}
