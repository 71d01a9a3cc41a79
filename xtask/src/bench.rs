//! Measures Retype against OCaml and Coq, and against itself at ten times the size.

mod check;
mod edit;
mod evaluate;
mod growth;
mod measure;
mod modules;
mod normalise;
mod programs;
mod tower;
mod translate;

use std::path::{Path, PathBuf};

use anyhow::ensure;
use xshell::Shell;

use self::measure::Job;
use self::programs::{Notation, Program};

const DEFINITIONS: usize = 20_000;

struct Bench<'a> {
    sh: &'a Shell,
    retype: PathBuf,
    folder: &'a Path,
}

type Part = fn(&Bench<'_>) -> anyhow::Result<()>;

const PARTS: [(&str, Part); 7] = [
    ("check", check::run),
    ("translate", translate::run),
    ("growth", growth::run),
    ("tower", tower::run),
    ("edit", edit::run),
    ("run", evaluate::run),
    ("normalise", normalise::run),
];

pub(crate) fn run(sh: &Shell, only: Option<&str>) -> anyhow::Result<()> {
    let parts: Vec<_> =
        PARTS.iter().filter(|(name, _)| only.is_none_or(|it| it == *name)).collect();
    ensure!(!parts.is_empty(), "the parts are {}", PARTS.map(|(name, _)| name).join(", "));
    let folder = sh.create_temp_dir()?;
    let bench =
        Bench { sh, retype: crate::program::build_optimised(sh, &[])?, folder: folder.path() };
    parts.into_iter().try_for_each(|(_, part)| part(&bench))
}

impl Bench<'_> {
    fn write(&self, name: &str, text: &str) -> anyhow::Result<String> {
        self.sh.write_file(self.folder.join(name), text)?;
        Ok(name.to_owned())
    }

    fn ours(&self, args: &[&str]) -> Job {
        Job::new(self.folder, &self.retype, args)
    }

    /// A job for the peer `program`, from the Debian package `package`.
    fn peer(&self, program: &str, package: &str, args: &[&str]) -> anyhow::Result<Job> {
        crate::program::require(self.sh, program, package)?;
        // Both peers recurse on their input.
        let script = "ulimit -s unlimited; export OCAMLRUNPARAM=$OCAMLRUNPARAM,l=4G; exec \"$@\"";
        Ok(Job::new(self.folder, "sh", &[&["-c", script, "sh", program], args].concat()))
    }

    /// The jobs that check `program`, once both have given it its types.
    fn checkers(&self, program: impl Fn(Notation) -> Program) -> anyhow::Result<[Job; 2]> {
        let [ours, theirs] = [Notation::Emlf, Notation::Ocaml].map(program);
        let files = [self.write("main.emlf", &ours.text)?, self.write("main.ml", &theirs.text)?];
        ensure!(
            self.ours(&["check", "--ml", &files[0]]).output()? == ours.types,
            "our types are wrong"
        );
        let found = self.peer("ocamlc", "ocaml-nox", &["-i", "-w", "-a", &files[1]])?.output()?;
        ensure!(found.ends_with(&theirs.types), "OCaml's types are wrong");
        let typing = ["-stop-after", "typing", "-w", "-a", "-c", &files[1]];
        Ok([self.ours(&["check", &files[0]]), self.peer("ocamlc", "ocaml-nox", &typing)?])
    }
}
