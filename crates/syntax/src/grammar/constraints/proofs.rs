//! Proofs and coercions, which have one grammar.

use super::types;
use crate::SyntaxKind::*;
use crate::grammar::types::variable_name;
use crate::parser::Parser;

/// `(by proof)?`
pub(super) fn by(p: &mut Parser<'_>) -> bool {
    let is_given = p.at(By);
    if is_given {
        let node = p.start();
        p.bump();
        proof(p);
        p.finish(node, Justification);
    }
    is_given
}

/// `("{" proof "}")?`
pub(super) fn braces(p: &mut Parser<'_>) {
    if p.at(LeftBrace) {
        let (node, open) = (p.start(), p.span());
        p.bump();
        proof(p);
        p.close(open, RightBrace, "`}`");
        p.finish(node, Justification);
    }
}

/// `"[" (type (, type)*)? (by proof)? "]"`
pub(crate) fn arguments(p: &mut Parser<'_>) {
    let (node, open) = (p.start(), p.span());
    p.expect(LeftBracket, "`[`");
    if !matches!(p.peek(), By | RightBracket) {
        types::commas(p);
    }
    by(p);
    p.close(open, RightBracket, "`]`");
    p.finish(node, Arguments);
}

/// `1 | 2`
pub(super) fn side(p: &mut Parser<'_>) {
    if matches!(p.text(0), "1" | "2") { p.bump() } else { p.expected("`1` or `2`") }
}

/// `step (; proof)?`
fn proof(p: &mut Parser<'_>) {
    p.nested(|p| {
        let node = p.start();
        step(p);
        if p.eat(Semicolon) {
            proof(p);
            p.finish(node, SequenceProof);
        }
    });
}

/// A rule's name and what it takes, or a `projection`.
fn step(p: &mut Parser<'_>) {
    let (node, word) = (p.start(), p.text(0));
    let is_rule =
        matches!(p.peek(), TypeFun | Exists) || p.at(Name) && crate::PROOF_RULES.contains(&word);
    if !is_rule {
        return projection(p);
    }
    p.bump_as(Rule);
    match word {
        "bot" | "fold" | "inst" | "exists" | "∃" => arguments(p),
        "gen" => braces(p),
        "weak" => types::binder(p),
        "use" => {
            projection(p);
            braces(p);
        }
        "to" => {
            arguments(p);
            braces(p);
        }
        "arr" => {
            arguments(p);
            premises(p);
        }
        "prod" | "sum" => premises(p),
        "pi" => {
            types::binder(p);
            braces(p);
            premises(p);
        }
        "fix" | "wit" => {
            if word == "wit" {
                arguments(p);
            }
            p.expect(Name, "the name of a hypothesis");
            p.expect(Dot, "`.`");
            if word == "fix" { proof(p) } else { p.nested(step) }
        }
        "under" | "/\\" | "Λ" => {
            types::binder(p);
            p.expect(Dot, "`.`");
            if word == "under" { p.nested(step) } else { proof(p) }
        }
        _ => {}
    }
    p.finish(node, RuleProof);
}

/// `"(" proof , proof ")"`
fn premises(p: &mut Parser<'_>) {
    let open = p.span();
    p.expect(LeftParen, "`(`");
    proof(p);
    p.expect(Comma, "`,`");
    proof(p);
    p.close(open, RightParen, "`)`");
}

/// `(NAME | ! NAME | "(" (proof (, proof)*)? ")" | "(" proof : type ")") (. side | arguments)*`
fn projection(p: &mut Parser<'_>) {
    let (node, open) = (p.start(), p.span());
    let kind = match p.peek() {
        Name => {
            p.bump();
            NameTerm
        }
        Bang => {
            p.bump();
            variable_name(p);
            FactProof
        }
        LeftParen => {
            p.bump();
            while !matches!(p.peek(), RightParen | End) {
                proof(p);
                if !p.eat(Comma) {
                    break;
                }
            }
            crate::grammar::annotation(p);
            p.close(open, RightParen, "`)`");
            TupleProof
        }
        _ => return p.expected("a proof"),
    };
    p.finish(node, kind);
    loop {
        let kind = if p.at(LeftBracket) {
            arguments(p);
            InstanceProof
        } else if p.eat(Dot) {
            side(p);
            ProjectionProof
        } else {
            return;
        };
        p.finish(node, kind);
    }
}
