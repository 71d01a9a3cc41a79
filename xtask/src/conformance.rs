//! Checks eMLF files in which the comment above each one-line `let` is `-- reject` or `-- type: T`.
//!
//! `T` is in normal form, and so is an xMLF type. It is compared by xMLF's checker, which knows
//! nothing of inference and tolerates nothing but renaming.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

struct Case<'a> {
    name: &'a str,
    line: usize,
    /// `None` if it must be rejected.
    expected: Option<&'a str>,
}

pub(crate) fn run(sh: &Shell, folder: &Path) -> anyhow::Result<()> {
    let retype = Retype { sh, path: crate::program::build(sh)? };
    let mut paths = sh.read_dir(folder)?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "emlf"));
    let (mut total, mut failed) = (0, 0);
    for path in paths {
        let text = sh.read_file(&path)?;
        let cases = cases(&text).with_context(|| format!("in {}", path.display()))?;
        let failures =
            retype.failures(&text, &cases).with_context(|| format!("in {}", path.display()))?;
        for (case, why) in cases.iter().filter_map(|case| Some((case, failures.get(case.name)?))) {
            println!("{}:{}: {}: {why}", path.display(), case.line, case.name);
        }
        (total, failed) = (total + cases.len(), failed + failures.len());
    }
    println!("conformance: {} passed, {failed} failed", total - failed);
    ensure!(total > 0, "{} holds no definitions", folder.display());
    ensure!(failed == 0, "some definitions do not conform");
    Ok(())
}

fn cases(text: &str) -> anyhow::Result<Vec<Case<'_>>> {
    let mut cases: Vec<Case<'_>> = Vec::new();
    for (line, (above, definition)) in
        (1..).zip(std::iter::once("").chain(text.lines()).zip(text.lines()))
    {
        let Some(rest) = definition.strip_prefix("let ") else { continue };
        let name = rest.split_whitespace().find(|&word| word != "rec").unwrap_or_default();
        let expected = above.strip_prefix("-- type: ");
        if expected.is_none() && above != "-- reject" {
            bail!("line {line}: no verdict above this definition");
        }
        ensure!(
            cases.iter().all(|case| case.name != name),
            "line {line}: `{name}` is defined twice"
        );
        cases.push(Case { name, line, expected });
    }
    Ok(cases)
}

struct Retype<'a> {
    sh: &'a Shell,
    path: PathBuf,
}

impl Retype<'_> {
    /// What is wrong with each case that fails.
    fn failures<'a>(
        &self,
        text: &str,
        cases: &[Case<'a>],
    ) -> anyhow::Result<HashMap<&'a str, String>> {
        let inferred = self.types("emlf", text)?;
        let mut failures = HashMap::new();
        let mut accepted: Vec<String> = text.lines().map(str::to_owned).collect();
        let mut claims = String::new();
        for &Case { name, line, expected } in cases {
            match (inferred.get(name), expected) {
                (Some(ty), Some(expected)) => {
                    accepted.push(format!("val printed_{name} : {ty}"));
                    claims += &format!(
                        "let claim_{name} = (({name} : {expected}), (printed_{name} : {expected}))\n"
                    );
                }
                (Some(ty), None) => drop(failures.insert(name, format!("accepted at {ty}"))),
                (None, _) => {
                    accepted[line - 1].clear();
                    failures.extend(
                        expected.map(|ty| (name, format!("rejected, but has the type {ty}"))),
                    );
                }
            }
        }

        let accepted = accepted.join("\n");
        let confirmed = self.types("xmlf", &(self.translate(&accepted, "xmlf")? + &claims))?;
        let images = [
            self.types("fc", &self.translate(&accepted, "fc")?)?,
            self.types("f", &self.translate(&accepted, "f")?)?,
        ];
        for case in cases {
            let (Some(ty), Some(expected)) = (inferred.get(case.name), case.expected) else {
                continue;
            };
            if !confirmed.contains_key(&format!("claim_{}", case.name)) {
                failures.insert(case.name, format!("has the type {ty}, not {expected}"));
            } else if images.iter().any(|types| !types.contains_key(case.name)) {
                failures.insert(case.name, "its printed translation is rejected".to_owned());
            }
        }
        Ok(failures)
    }

    /// The type of each accepted definition.
    fn types(&self, calculus: &str, text: &str) -> anyhow::Result<HashMap<String, String>> {
        let retype = &self.path;
        let check = cmd!(self.sh, "{retype} check - --from {calculus} --format json");
        let report: Value =
            serde_json::from_str(&check.stdin(text).ignore_status().quiet().read()?)?;
        let definitions =
            report["definitions"].as_array().context("a report lists its definitions")?;
        let entry = |entry: &Value| {
            Some((entry["name"].as_str()?.to_owned(), entry["type"].as_str()?.to_owned()))
        };
        Ok(definitions.iter().filter_map(entry).collect())
    }

    fn translate(&self, text: &str, target: &str) -> anyhow::Result<String> {
        let retype = &self.path;
        Ok(cmd!(self.sh, "{retype} translate - --from emlf --to {target}")
            .stdin(text)
            .quiet()
            .read()?
            + "\n")
    }
}
