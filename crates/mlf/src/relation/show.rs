//! Proofs and refutations as text.

use retype_kernel::print::{Style, open_type, type_in_message};
use retype_kernel::{Limit, Name, grow};
use retype_mlf_graph::Flag;

use super::derive::{Cause, Refutation};
use super::{Proof, ProofId, Prover, Relation, Rule, split};
use crate::Derivation;

impl Relation {
    fn sign(self, unicode: bool) -> &'static str {
        let (ascii, symbol) = match self {
            Self::ImlfEquivalence | Self::EmlfEquivalence => ("==", "≡"),
            Self::ImlfInstance => ("<=", "≤"),
            Self::EmlfProtectedAbstraction => ("<<#", "⊏♯"),
            Self::EmlfAbstraction => ("<<", "⊏"),
            Self::EmlfInstance => ("<=", "⊑"),
        };
        if unicode { symbol } else { ascii }
    }
}

impl Prover<'_> {
    /// The paper's name for the last rule of `proof`.
    fn rule_name(&self, proof: &Proof) -> &'static str {
        use Relation::*;
        let pick =
            |implicit, explicit| if proof.relation.is_implicit() { implicit } else { explicit };
        let is_rigid =
            split(self.types, proof.from).is_some_and(|(binding, _)| binding.flag == Flag::Rigid);
        match (proof.rule, proof.relation) {
            (Rule::Reflexive, _) => "reflexivity",
            (Rule::Symmetric, _) => "symmetry",
            (Rule::Transitive, _) => "transitivity",
            (Rule::Included, EmlfProtectedAbstraction) => "eAbs-Equiv",
            (Rule::Included, EmlfAbstraction) => "eAbs-Sharp",
            (Rule::Included, _) => pick("iIns-Equiv", "eIns-Abstract"),
            (Rule::Left, EmlfProtectedAbstraction) if is_rigid => "eAbs-SharpLeft",
            (Rule::Left, EmlfProtectedAbstraction | EmlfInstance) => "eCon-FlexLeft",
            (Rule::Left, _) => pick("iCon-AllLeft", "eCon-AllLeft"),
            (Rule::Right, _) => pick("iCon-AllRight", "eCon-AllRight"),
            (Rule::Arguments, _) => "iCon-Arrow",
            (Rule::Commute, _) => pick("iEqu-Comm", "eEqu-Comm"),
            (Rule::Free, _) => pick("iEqu-Free", "eEqu-Free"),
            (Rule::Var, _) => pick("iEqu-Var", "eEqu-Var"),
            (Rule::Inline(_), _) => pick("iEqu-Inert", "eEqu-Mono"),
            (Rule::Inert, _) => "eEqu-Inert",
            (Rule::Bottom, _) => pick("iIns-Bot", "eIns-Bot"),
            (Rule::Hypothesis, EmlfAbstraction) => "eAbs-Hyp",
            (Rule::Hypothesis, _) => pick("iIns-Hyp", "eIns-Hyp"),
            (Rule::Substitute, _) => "iIns-Subst",
        }
    }

    /// One line for each conclusion, above its premises, unless that passes the limit on output.
    pub(super) fn show_proof(&self, proof: ProofId, style: Style) -> Option<String> {
        let mut names = self.bindings.iter().map(|binding| binding.name).collect();
        let mut text = String::new();
        self.write(proof, 0, &mut names, style, &mut text)?;
        text.pop();
        Some(text)
    }

    fn write(
        &self,
        id: ProofId,
        depth: usize,
        names: &mut Vec<Option<Name>>,
        style: Style,
        text: &mut String,
    ) -> Option<()> {
        // A run of inclusions has one pair of types, and shares the line of the step that it lifts.
        let mut proof = &self.proofs[id];
        let (sign, mut rules) = (proof.relation.sign(style.unicode), vec![self.rule_name(proof)]);
        while proof.rule == Rule::Included {
            proof = &self.proofs[proof.premises[0]];
            rules.push(self.rule_name(proof));
        }
        let [from, to] =
            [proof.from, proof.to].map(|ty| open_type::<Derivation>(self.types, ty, names, style));
        *text +=
            &format!("{}{}  {sign}  {}   [{}]\n", "  ".repeat(depth), from?, to?, rules.join(", "));
        (!style.limits.exceeded(Limit::Output, text.len())).then_some(())?;

        let outer = names.len();
        if proof.rule == Rule::Right {
            names.push(self.types.hints(proof.from).binder);
        }
        proof
            .premises
            .iter()
            .try_for_each(|&premise| grow(|| self.write(premise, depth + 1, names, style, text)))?;
        names.truncate(outer);
        Some(())
    }

    pub(super) fn show_refutation(
        &self,
        Refutation { cause, types, names }: &Refutation,
    ) -> String {
        let [from, to] = types.map(|ty| type_in_message::<Derivation>(self.types, ty, names));
        match cause {
            Cause::NotEquivalent => format!("the normal forms `{from}` and `{to}` differ"),
            Cause::Differ => format!(
                "`{from}` would have to become `{to}`, but has no quantifier at its top that allows it"
            ),
            Cause::Reveals => format!(
                "`{from}` would have to become `{to}`, but has no quantifier at its top that allows it, and only an annotation reveals or unshares a rigid bound"
            ),
            Cause::Unconstrained => {
                format!("`{from}` would have to become `{to}`, which stands for any type")
            }
            Cause::Clash => {
                format!("`{from}` would have to become `{to}`, which has another structure")
            }
            Cause::Escape => format!(
                "`{from}` would have to become `{to}`, but its first variable cannot stand for a type that mentions one bound further in"
            ),
            Cause::Instantiates => format!(
                "`{from}` would have to become `{to}`, which changes a flexible variable, and abstraction changes none"
            ),
        }
    }
}
