//! The grammar of xMLF's instantiations.

use super::types;
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// `step (; sequence)?`
pub(super) fn sequence(p: &mut Parser<'_>) {
    p.nested(|p| {
        let node = p.start();
        step(p);
        if p.eat(Semicolon) {
            sequence(p);
            p.finish(node, SequenceInst);
        }
    });
}

/// `1 | intro | & | !NAME | @atom | <type> | forall (>= sequence) | forall (NAME >=) step`
fn step(p: &mut Parser<'_>) {
    let (node, open) = (p.start(), p.span());
    let kind = match (p.peek(), p.text(0)) {
        (Int, "1") => {
            p.bump();
            IdentityInst
        }
        (Intro, _) | (Name, "intro") => {
            p.bump_as(Intro);
            IntroInst
        }
        (Ampersand, _) => {
            p.bump();
            ElimInst
        }
        (Bang, _) => {
            p.bump();
            types::variable_name(p);
            AbstractInst
        }
        (At, _) => {
            p.bump();
            types::atom(p);
            BottomInst
        }
        (Less, _) => {
            p.bump();
            types::ty(p);
            p.close(open, Greater, "`>`");
            TypeInst
        }
        (LeftParen, _) => {
            p.bump();
            sequence(p);
            p.close(open, RightParen, "`)`");
            ParenInst
        }
        (Forall, _) => {
            p.bump();
            let open = p.span();
            p.expect(LeftParen, "`(`");
            if p.eat(AtLeast) {
                sequence(p);
                p.close(open, RightParen, "`)`");
                InsideInst
            } else {
                types::variable_name(p);
                p.expect(AtLeast, "`>=`");
                p.close(open, RightParen, "`)`");
                p.nested(step);
                UnderInst
            }
        }
        _ => {
            let help = "to instantiate with the type `T`, write `[<T>]`";
            return p.fail(p.unexpected("an instantiation").with_help(help));
        }
    };
    p.finish(node, kind);
}
