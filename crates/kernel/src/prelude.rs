//! The built-in types and the constants that every calculus has.

mod primitives;

use std::sync::LazyLock;

use smallvec::smallvec;

pub use self::primitives::Fault;
use crate::{Language, Name, Symbol, TermForm, TermId, Terms, Type, TypeForm, TypeId, Types};

/// A built-in type constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// 64-bit integers.
    Int,
    /// `true` and `false`.
    Bool,
    /// Text.
    String,
    /// `List a`.
    List,
    /// The type of `()`.
    Unit,
}

impl Builtin {
    /// Every built-in type.
    pub const ALL: &[Self] = &[Self::Int, Self::Bool, Self::String, Self::List, Self::Unit];

    /// The constructor's identity.
    #[inline]
    pub fn symbol(self) -> Symbol {
        static SYMBOLS: LazyLock<[Symbol; 5]> =
            LazyLock::new(|| ["Int", "Bool", "String", "List", "Unit"].map(Symbol::prelude));
        SYMBOLS[self as usize]
    }

    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        usize::from(self == Self::List)
    }
}

impl<X: TypeForm> Types<X> {
    /// The type of the elements of `list`, if it is the type of a list.
    pub fn element(&self, list: TypeId) -> Option<TypeId> {
        match &self[list] {
            Type::Con(symbol, args) if *symbol == Builtin::List.symbol() => Some(args[0]),
            _ => None,
        }
    }

    /// A built-in type that takes no argument.
    pub fn builtin(&mut self, builtin: Builtin) -> TypeId {
        self.add(Type::Con(builtin.symbol(), smallvec![]))
    }

    /// The one type of the untyped calculus, which no program can write.
    pub fn untyped(&mut self) -> TypeId {
        self.add(Type::Con(Symbol::prelude("untyped"), smallvec![]))
    }

    /// `List element`.
    pub fn list(&mut self, element: TypeId) -> TypeId {
        self.add(Type::Con(Builtin::List.symbol(), smallvec![element]))
    }
}

macro_rules! constants {
    (named { $($(#[$a:meta])* $named:ident = $name:literal,)* } other { $($(#[$b:meta])* $other:ident = $sign:literal,)* }) => {
        /// A constant. Those with names are the prelude's. Then come the operators, and the *markers*
        /// of the forms in [`data`](crate::data), which are no terms by themselves.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Constant {
            $($(#[$a])* $named,)*
            $($(#[$b])* $other,)*
        }

        impl Constant {
            /// Every constant that has a name, and so an item in the prelude.
            pub const ALL: &[Self] = &[$(Self::$named),*];
            const SPELLINGS: &[&str] = &[$($name,)* $($sign,)*];
        }
    };
}

constants! {
    named {
        /// `forall a. List a`
        Nil = "nil",
        /// `forall a. a -> List a -> List a`
        Cons = "cons",
        /// `forall a. List a -> a`
        Head = "head",
        /// `forall a. List a -> List a`
        Tail = "tail",
        /// `forall a. List a -> Bool`
        Null = "null",
        /// `forall a b. a * b -> a`
        Fst = "fst",
        /// `forall a b. a * b -> b`
        Snd = "snd",
        /// `forall a. (a -> a) -> a`
        Fix = "fix",
        /// `forall a. String -> a`, which stops the program.
        Error = "error",
        /// `Bool -> Bool`
        Not = "not",
        /// `String -> Int`, in characters.
        StringLength = "string_length",
        /// `String -> Int -> Int -> String`: the characters from one position up to another.
        StringSlice = "string_slice",
        /// `String -> Int`: the code point of the first character, or -1.
        StringCode = "string_code",
        /// `Int -> String`: the character with a code point, or U+FFFD.
        StringOfCode = "string_of_code",
        /// `Int -> String`, in decimal.
        StringOfInt = "string_of_int",
        /// `String -> String -> Bool`
        StringEqual = "string_equal",
        /// `String -> String -> Int`: -1, 0 or 1, by code points.
        StringCompare = "string_compare",
    }
    other {
        /// `()`
        Unit = "()",
        /// Unary `-`.
        Negate = "-",
        /// `/`
        Divide = "/",
        /// `%`
        Remainder = "%",
        /// `!=`
        NotEqual = "!=",
        /// `<=`
        AtMost = "<=",
        /// `>`
        Greater = ">",
        /// `>=`
        AtLeast = ">=",
        /// `^`
        Concat = "^",
        /// `&&`
        And = "&&",
        /// `||`
        Or = "||",
        /// The pattern `_`, and the end of a list of parts.
        Blank = "_",
        /// Marks a `match`.
        Match = "match",
        /// Marks a `let` with a pattern.
        Bind = "let",
        /// Marks an arm.
        Arm = "arm",
        /// Marks an arm with `when`.
        GuardedArm = "guarded arm",
        /// Marks a local `let rec … and …`.
        Group = "let rec",
        /// Marks a record.
        Record = "record",
        /// Marks `{ r with … }`.
        Update = "update",
        /// Marks `r.x`.
        Project = "field",
        /// Marks `x :: xs`.
        Prepend = "::",
        /// The pattern `[]`.
        NilPattern = "[]",
        /// Marks the pattern `p :: q`.
        ConsPattern = ":: pattern",
        /// Marks the pattern `C p q`.
        Tagged = "constructor",
        /// Marks the pattern `{ x = p }`.
        Fields = "record pattern",
        /// Marks the pattern `p | q`.
        Either = "|",
        /// Marks the pattern `p as x`.
        Both = "as",
    }
}

impl Constant {
    /// The prelude item that stands for this constant. One without a name gives its spelling.
    #[inline]
    pub fn symbol(self) -> Symbol {
        static SYMBOLS: LazyLock<Vec<Symbol>> =
            LazyLock::new(|| Constant::SPELLINGS.iter().copied().map(Symbol::prelude).collect());
        SYMBOLS[self as usize]
    }

    /// Whether it is among [`Constant::ALL`].
    pub fn is_named(self) -> bool {
        (self as usize) < Self::ALL.len()
    }

    /// Whether it only marks a form of [`data`](crate::data).
    pub fn is_marker(self) -> bool {
        self as usize >= Self::Blank as usize
    }

    /// Whether `term` is this constant, or the prelude's item for it.
    pub fn is_at<X: TermForm>(self, terms: &Terms<X>, term: TermId) -> bool {
        terms[term].mention() == Some(self.symbol())
    }

    /// The names of the type variables that its type quantifies.
    pub fn type_params(self) -> impl DoubleEndedIterator<Item = Name> + ExactSizeIterator {
        let count = match self {
            Self::Fst | Self::Snd => 2,
            _ => usize::from(self as usize <= Self::Error as usize),
        };
        (0..count).map(Name::letter)
    }

    /// Its System F type, written in `L`. A marker has none, and gives `Unit`.
    pub fn ty<L: Language>(self, types: &mut Types<L::Type>) -> TypeId {
        if self.type_params().len() == 0 {
            let (params, result) = self.primitive_type();
            let result = types.builtin(result);
            return params.iter().rfold(result, |to, &param| {
                let from = types.builtin(param);
                types.arrow(from, to)
            });
        }
        let last = types.var(0);
        let list = types.list(last);
        let body = match self {
            Self::Nil => list,
            Self::Cons => {
                let prepend = types.arrow(list, list);
                types.arrow(last, prepend)
            }
            Self::Head => types.arrow(list, last),
            Self::Tail => types.arrow(list, list),
            Self::Null => {
                let bool = types.builtin(Builtin::Bool);
                types.arrow(list, bool)
            }
            Self::Fst | Self::Snd => {
                let first = types.var(1);
                let pair = types.add(Type::Pair(first, last));
                types.arrow(pair, if self == Self::Fst { first } else { last })
            }
            Self::Fix => {
                let step = types.arrow(last, last);
                types.arrow(step, last)
            }
            _ => {
                let message = types.builtin(Builtin::String);
                types.arrow(message, last)
            }
        };
        self.type_params().rev().fold(body, |body, name| L::forall(types, Some(name), body))
    }
}
