//! Verifying generated programs, and shrinking those on which a theorem fails.

use std::ops::Range;

use retype_generate::{Dice, program, rolls, shrink};

use super::{Error, Finding, Outcome, Report, VerifyOptions};
use crate::{Calculus, Database, Route};

const SHRINKING_ATTEMPTS: usize = 400;
/// The database keeps what it has computed for earlier programs, so it is renewed this often.
const PROGRAMS_PER_DATABASE: u64 = 500;

/// The well-typed program numbered `case` of those that `seed` gives. It ends in `let it`.
pub fn random_program(calculus: Calculus, seed: u64, case: u64) -> String {
    text(&mut Database::new(), calculus, &rolls(seed, case))
}

fn text(db: &mut Database, calculus: Calculus, rolls: &[u16]) -> String {
    let dice = &mut Dice::new(rolls);
    program(calculus.name(), dice).unwrap_or_else(|| {
        // iMLF and the untyped calculus get the images of eMLF's.
        let emlf = "emlf".parse().expect("eMLF is compiled in");
        let file =
            db.set_file("source", emlf, &program("emlf", dice).expect("eMLF has a generator"));
        let route = Route::find(emlf, &[], calculus).expect("eMLF reaches both");
        db.translate(file, &route).unwrap_or_else(|rejected| format!("-- {rejected:?}\nlet it"))
    })
}

/// Verifies the programs numbered `cases` of those that the seed of `options` gives, and calls
/// `progress` after each. The first program on which a theorem fails is shrunk.
///
/// Each calculus has programs of its own, so their translations are checked but not reduced.
///
/// # Errors
/// If a generated program is rejected, which is a fault of Retype.
pub fn verify_random(
    calculus: Calculus,
    cases: Range<u64>,
    options: &VerifyOptions,
    progress: &mut dyn FnMut(),
) -> Result<Report, Error> {
    let mut options = options.clone();
    (options.subject, options.reduces_everywhere) = (Some("it".to_owned()), false);
    let verify = |db: &mut Database, rolls: &[u16]| {
        let text = text(db, calculus, rolls);
        let file = db.set_file(format!("random.{calculus}"), calculus, &text);
        db.verify(file, &options, &mut |_, _| {}).map(|report| (text, report))
    };
    let (mut db, mut total) = (Database::new(), Report::default());
    for case in cases {
        if case % PROGRAMS_PER_DATABASE == 0 {
            db = Database::new();
        }
        let rolls = rolls(options.seed, case);
        let (_, mut report) = verify(&mut db, &rolls)?;
        for finding in &mut report.findings {
            if finding.outcome.counterexample().is_some() && !fails_alike(&total, finding) {
                let fails = |rolls: &[u16]| {
                    verify(&mut db, rolls).is_ok_and(|(_, it)| fails_alike(&it, finding))
                };
                let simplest = shrink(rolls.clone(), SHRINKING_ATTEMPTS, fails);
                let (text, shrunk) = verify(&mut db, &simplest)?;
                finding.outcome = shrunk.like(finding).unwrap_or(finding).outcome.clone();
                if let Outcome::Failed(example) | Outcome::KnownToFail(example) =
                    &mut finding.outcome
                {
                    example.program = Some(text);
                }
            }
        }
        total.merge(report);
        progress();
    }
    Ok(total)
}

/// Whether the theorem of `finding` fails in `report` at least as badly.
fn fails_alike(report: &Report, finding: &Finding) -> bool {
    report.like(finding).is_some_and(|found| match found.outcome {
        Outcome::Failed(_) => true,
        Outcome::KnownToFail(_) => matches!(finding.outcome, Outcome::KnownToFail(_)),
        _ => false,
    })
}
