//! `pack` and `unpack`, which are written out as their encodings.

use retype_kernel::{Binders, Code, Meta, Name, Term, TermId, TypeId};

use super::terms::Typed;
use super::{Judge, Judged, Role};
use crate::types::{Existential, components, substitute};
use crate::{CTerm, CType, Instance, Proof, Source};

impl<V: Source> Judge<'_, V> {
    /// `Λβ. λk. k [witness] inner`, with ♦ if the package is not coherent.
    pub(super) fn pack(
        &mut self,
        witness: Instance,
        inner: TermId,
        package: Existential,
    ) -> Judged<TermId> {
        let witness = self.instance(witness, package.binder.1)?;
        let contents = substitute(self.types(), package.body, witness.ty);
        let inner = self.check(inner, contents)?;
        let (star, hole) = (self.types().add_own(CType::Star), Proof::Hole.add_to(&mut self.store));
        let coherence = self.coherence(hole, (None, star))?;

        let store = &mut self.store;
        let [inner, proof] =
            [inner, witness.proof].map(|part| store.shift(part, Binders::TERM + Binders::TYPE));
        let (k, witness) = (store.var(0), Instance { ty: store.types.shift(witness.ty, 1), proof });
        let opened = store.own(if package.is_coherent {
            CTerm::Inst(k, witness)
        } else {
            CTerm::Unblock(k, Some(witness))
        });
        let function = Term::Lam(
            Some(package.consumer(&mut store.types)),
            store.add(Term::App(opened, inner)),
        );
        let function = store.add_with(function, Meta::default().named(Some(Name::new("k"))));
        Ok(store.own(CTerm::Gen(star, coherence, function)))
    }

    /// `package [R] (Λα. λx. body)`, with ∂ if the package is not coherent.
    pub(super) fn unpack(
        &mut self,
        id: TermId,
        package: TermId,
        body: TermId,
        want: Option<TypeId>,
    ) -> Judged<Typed> {
        let (meta, (image, ty)) = (self.store.terms.meta(id), self.term(package, None)?);
        let Some(Existential { is_coherent, binder: (_, kind), body: contents }) =
            Existential::of(self.types(), ty)
        else {
            return Err(self.misused(package, ty, "an existential type"));
        };
        let (names, variable) =
            (meta.name.map_or(0, |name| name.as_str().split(' ').count()), self.types().var(0));
        let held = components(self.types(), kind, variable).len();
        if names > held.max(1) {
            let message = format!("this names {names} types, but `{}` hides {held}", self.show(ty));
            return Err(self.error(Code::Mismatch, message));
        }
        let hole = Proof::Hole.add_to(&mut self.store);
        let coherence = is_coherent
            .then(|| self.citing(|judge| judge.coherence(hole, (meta.name, kind))))
            .transpose()?;
        let want = want.map(|ty| self.types().shift(ty, 1));
        let (body, result) = self.with_type((meta.name, kind), |judge| {
            let cites = coherence.iter().flat_map(|(_, cites)| cites).copied().collect();
            judge.type_variables.last_mut().expect("it was just bound").cites = cites;
            let (body, ty) = judge.with_variable(meta.coercion, Role::Term, contents, |judge| {
                judge.branch(body, want)
            })?;
            let outside = judge.types().unshift(ty, 1);
            let escapes = || {
                judge.error(
                    Code::Escape,
                    format!("the hidden type would escape in `{}`", judge.show(ty)),
                )
            };
            Judged::Ok((body, outside.ok_or_else(escapes)?))
        })?;

        let function =
            self.store.add_with(Term::Lam(Some(contents), body), meta.named(meta.coercion));
        let consumer = match coherence {
            Some((coherence, _)) => CTerm::Gen(kind, coherence, function),
            None => CTerm::Block(Some(kind), function),
        };
        let consumer = self.image(id, Term::Own(consumer));
        let instance = Instance { ty: result, proof: Proof::Trivial.add_to(&mut self.store) };
        let function = self.store.own(CTerm::Inst(image, instance));
        Ok((self.image(id, Term::App(function, consumer)), result))
    }
}
