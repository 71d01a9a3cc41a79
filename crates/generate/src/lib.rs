//! Seeded generators of programs, for `retype verify --random` and for the tests of the theorems.
//!
//! Each draws its choices from [`Dice`], and names the rules that it uses, so that a run can show
//! that it reached them all.
//!
//! ```
//! use retype_generate::{Dice, program, rolls};
//!
//! let text = program("xmlf", &mut Dice::new(&rolls(7, 0))).unwrap();
//! assert!(retype_xmlf::Module::new(&text).errors().is_empty());
//! ```

pub mod constraints;
mod dice;
pub mod explicit;
pub mod implicit;
pub mod untyped;

pub use dice::{Dice, rolls, shrink};
use retype_db::show;
use retype_fip::Fip;

use crate::explicit::Generate;

/// A well-typed program that ends in `let it`, if the calculus called `name` has a generator.
pub fn program(name: &str, dice: &mut Dice<'_>) -> Option<String> {
    fn definition<C: Generate>(dice: &mut Dice<'_>) -> String {
        format!("let it = {}\n", show(&explicit::term::<C>(dice, 5).0))
    }
    Some(match name {
        "emlf" => format!("{}let it = {}\n", implicit::ITEMS, implicit::accepted(dice, 4).0),
        "f" => definition::<retype_system_f::SystemF>(dice),
        "xmlf" => definition::<retype_xmlf::Xmlf>(dice),
        "fc" => definition::<retype_fc::Fc>(dice),
        "fsub" => definition::<retype_fsub::Fsub>(dice),
        "fip" => {
            let wanted = dice.pick(&["parametric", "parametric", "eta", "weak", "full"]);
            let definition = definition::<Fip>(dice);
            let text = |dialect| format!("dialect {dialect}\n{definition}");
            let fits = retype_fip::Module::new(&text(wanted)).errors().is_empty();
            text(if fits { wanted } else { "full" })
        }
        "fcc" | "fth" => {
            let (has_recursion, is_first_order) = (dice.below(3) == 2, dice.below(2) == 0);
            constraints::program(dice, name, has_recursion && name == "fcc", is_first_order) + "\n"
        }
        _ => return None,
    })
}
