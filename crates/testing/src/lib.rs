//! Assertions shared by the tests of the calculi. In each program, the term under test is `it`.

use std::marker::PhantomData;

use retype_db::{Calculus, Module, show};
use retype_kernel::Code;
use retype_kernel::reduce::Reduce;

/// Checks terms of the calculus `C` after some items that they share.
pub struct Suite<C> {
    items: &'static str,
    calculus: PhantomData<C>,
}

impl<C: Calculus> Suite<C> {
    /// A suite whose terms see `items`.
    pub const fn new(items: &'static str) -> Self {
        Self { items, calculus: PhantomData }
    }

    /// The items, and then `let it = term`.
    pub fn module(&self, term: &str) -> Module<C> {
        Module::new(&format!("{}\nlet it = {term}", self.items))
    }

    /// Asserts that `term` has the type `ty`, as printed.
    #[track_caller]
    pub fn accepts(&self, term: &str, ty: &str) {
        let module = self.module(term);
        assert_eq!(module.errors().first().map(|error| &error.message), None, "{term}");
        assert_eq!(module.type_of("it").as_deref(), Some(ty), "{term}");
    }

    /// Asserts that `term` has no type, and has one error, of kind `code`.
    #[track_caller]
    pub fn rejects(&self, term: &str, code: Code) {
        let module = self.module(term);
        let codes: Vec<Code> = module.errors().iter().map(|error| error.code).collect();
        assert_eq!((codes, module.type_of("it")), (vec![code], None), "{term}");
    }

    /// Asserts that `term` has no type, and has one error, whose message contains `reason`.
    #[track_caller]
    pub fn refuses(&self, term: &str, reason: &str) {
        let module = self.module(term);
        let messages: Vec<&str> = module.errors().iter().map(|error| &*error.message).collect();
        assert!(matches!(messages[..], [only] if only.contains(reason)), "{term}: {messages:?}");
        assert_eq!(module.type_of("it"), None, "{term}");
    }
}

impl<C: Calculus + Reduce> Suite<C> {
    /// Asserts that the well-typed `term` takes its first step by `rule` to `reduct`.
    #[track_caller]
    pub fn steps(&self, term: &str, rule: &str, reduct: &str) {
        assert_eq!(self.first_step(term), Some((rule, reduct.to_owned())), "{term}");
    }

    /// Asserts that the well-typed `term` takes no step.
    #[track_caller]
    pub fn is_normal(&self, term: &str) {
        assert_eq!(self.first_step(term), None, "{term}");
    }

    /// The normal form of the well-typed `term`, by small steps.
    #[track_caller]
    pub fn normal_form(&self, term: &str) -> String {
        let module = self.well_typed(term);
        let term = module.term("it").expect("an accepted definition has a term");
        module.reduce(term).last().map_or_else(|| show(term), |(_, normal)| show(&normal))
    }

    #[track_caller]
    fn first_step(&self, term: &str) -> Option<(&'static str, String)> {
        let module = self.well_typed(term);
        module.reduce(module.term("it")?).next().map(|(rule, reduct)| (rule.name, show(&reduct)))
    }

    #[track_caller]
    fn well_typed(&self, term: &str) -> Module<C> {
        let module = self.module(term);
        assert_eq!(module.errors().first().map(|error| &error.message), None, "{term}");
        module
    }
}
