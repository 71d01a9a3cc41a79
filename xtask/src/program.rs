//! Building the `retype` program.

use std::path::{Path, PathBuf};

use anyhow::Context;
use serde_json::Value;
use xshell::{Shell, cmd};

pub(crate) const CARGO: &str = env!("CARGO");

pub(crate) fn manifest() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("Cargo.toml")
}

/// Builds the optimised program, and gives its path.
pub(crate) fn build(sh: &Shell) -> anyhow::Result<PathBuf> {
    build_target(sh, &[])
}

/// The same for another `target` of its package.
pub(crate) fn build_target(sh: &Shell, target: &[&str]) -> anyhow::Result<PathBuf> {
    let manifest = manifest();
    let format = "--message-format=json-render-diagnostics";
    let build = cmd!(
        sh,
        "{CARGO} build --quiet --release --manifest-path {manifest} --package retype-cli {target...} {format}"
    );
    let messages = build.quiet().read()?;
    let executable =
        |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().rev().find_map(executable).context("cargo built no program")
}
