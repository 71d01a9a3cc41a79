//! Tests the language server in Neovim, and the playground in Chromium.

use std::path::Path;

use xshell::{Shell, cmd};

use crate::program::{build, manifest, require};

pub(crate) fn run(sh: &Shell) -> anyhow::Result<()> {
    require(sh, "nvim", "neovim")?;
    require(sh, "npm", "npm")?;
    require(sh, &std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned()), "chromium")?;
    let (retype, root) = (build(sh)?, manifest().with_file_name(""));
    let folder = sh.create_temp_dir()?;
    sh.change_dir(folder.path());
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(
        retype.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited)),
    )?;
    let script = format!("luafile {}", root.join("crates/lsp/tests/neovim.lua").display());
    let neovim = cmd!(sh, "nvim --headless --clean -n -c {script}").env("PATH", path);
    let neovim = neovim
        .env("RETYPE_MANUAL", root.join("docs/tools.md"))
        .env("XDG_CACHE_HOME", folder.path());
    neovim.quiet().run()?;

    sh.change_dir(root.join("crates/playground/tests"));
    let pictures = sh.create_dir(retype.with_file_name("screenshots"))?;
    cmd!(sh, "npm install --silent --no-audit --no-fund").quiet().run()?;
    cmd!(sh, "npx tsc --checkJs").quiet().run()?;
    let browser = cmd!(sh, "node browser.js {retype} {pictures}").quiet();
    browser.run()?;
    println!("the screenshots are in {}", pictures.display());
    Ok(())
}
