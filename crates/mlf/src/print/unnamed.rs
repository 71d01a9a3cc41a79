//! Printing a type that has none of the user's names, straight into a string.
//!
//! Nearly every type that `check` prints is such a one. It needs no layout and no search for free names,
//! so this is five times as fast as the kernel's printer, whose text it gives.

use std::fmt::Write;

use retype_kernel::print::{Sign, TypePrec};
use retype_kernel::{Name, Standalone, Symbol, Type, TypeId, Types, grow};
use retype_mlf_graph::{Flag, MlfType};
use rustc_hash::FxHashMap;

/// `ty` on one line, unless some name in it has to be chosen. `rigid` is the sign of a rigid bound.
pub(super) fn print(ty: &Standalone<MlfType>, unicode: bool, rigid: Sign) -> Option<String> {
    let types = ty.types();
    let is_closed = types.free(ty.root()) == 0;
    (is_closed && types.binder_names().next().is_none() && !has_namesakes(ty)).then_some(())?;
    let (text, variables) = (String::with_capacity(128), Vec::with_capacity(8));
    let mut writer = Writer { types, unicode, rigid, text, variables, letters: 0 };
    writer.ty(ty.root(), TypePrec::Binder)?;
    Some(writer.text)
}

/// Whether two different constructors in `ty` have one name.
fn has_namesakes(ty: &Standalone<MlfType>) -> bool {
    let mut meanings = FxHashMap::<Name, Symbol>::default();
    ty.constructors().any(|it| *meanings.entry(it.name).or_insert(it) != it)
}

struct Writer<'a> {
    types: &'a Types<MlfType>,
    unicode: bool,
    rigid: Sign,
    text: String,
    /// Those in scope, each as the number of its [letter](Name::letter).
    variables: Vec<usize>,
    /// How many letters have been given out. None is used twice.
    letters: usize,
}

impl Writer<'_> {
    /// Writes `ty`, in parentheses if it is looser than `loosest`.
    fn ty(&mut self, ty: TypeId, loosest: TypePrec) -> Option<()> {
        let form = &self.types[ty];
        let prec = match form {
            Type::Own(MlfType::Forall(..)) => TypePrec::Binder,
            Type::Arrow(..) => TypePrec::Arrow,
            Type::Pair(..) => TypePrec::Pair,
            Type::Con(_, args) if !args.is_empty() => TypePrec::Apply,
            _ => TypePrec::Atom,
        };
        self.text.extend((prec < loosest).then_some('('));
        match *form {
            Type::Var(index) => self.letter(*index.of(&self.variables)),
            Type::Arrow(from, to) => {
                self.infix((from, TypePrec::Sum), Sign::ARROW, (to, TypePrec::Arrow))?;
            }
            Type::Pair(left, right) => {
                self.infix((left, TypePrec::Apply), Sign("*", "×"), (right, TypePrec::Pair))?;
            }
            Type::Con(symbol, ref args) => {
                self.text.push_str(symbol.name.as_str());
                for &arg in args {
                    self.text.push(' ');
                    grow(|| self.ty(arg, TypePrec::Atom))?;
                }
            }
            Type::Own(MlfType::Bottom) => self.sign(Sign::BOTTOM),
            Type::Own(MlfType::Forall(..)) => grow(|| self.quantified(ty))?,
            Type::Own(_) => return None,
        }
        self.text.extend((prec < loosest).then_some(')'));
        Some(())
    }

    fn infix(
        &mut self,
        left: (TypeId, TypePrec),
        sign: Sign,
        right: (TypeId, TypePrec),
    ) -> Option<()> {
        grow(|| {
            self.ty(left.0, left.1)?;
            self.spaced(sign);
            self.ty(right.0, right.1)
        })
    }

    /// `forall a (b >= T). body`
    fn quantified(&mut self, mut ty: TypeId) -> Option<()> {
        let outer = self.variables.len();
        self.sign(Sign::FORALL);
        while let Some(MlfType::Forall(flag, bound, body)) = self.types.own(ty) {
            self.text.extend((self.variables.len() > outer).then_some(' '));
            let letter = self.letters;
            self.letters += 1;
            if flag == Flag::Flexible && self.types.own(bound) == Some(MlfType::Bottom) {
                self.letter(letter);
            } else {
                self.text.push('(');
                self.letter(letter);
                self.spaced(if flag == Flag::Rigid { self.rigid } else { Sign::FLEXIBLE });
                self.ty(bound, TypePrec::Binder)?;
                self.text.push(')');
            }
            self.variables.push(letter);
            ty = body;
        }
        self.text.push_str(". ");
        self.ty(ty, TypePrec::Binder)?;
        self.variables.truncate(outer);
        Some(())
    }

    /// The text of `Name::letter(n)`, which would stay in the table of names for good.
    fn letter(&mut self, n: usize) {
        self.text.push(char::from(b'a' + (n % 26) as u8));
        if n >= 26 {
            write!(self.text, "{}", n / 26).expect("writing to a string cannot fail");
        }
    }

    fn sign(&mut self, sign: Sign) {
        self.text.push_str(if self.unicode { sign.1 } else { sign.0 });
    }

    fn spaced(&mut self, sign: Sign) {
        self.text.push(' ');
        self.sign(sign);
        self.text.push(' ');
    }
}
