//! Which files a file imports, and the order in which to visit them.

use std::path::Path;

use retype_kernel::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Db, Dialect, File, Item, ItemKind, dialect, items};

fn error(code: Code, message: String) -> Diagnostic {
    Diagnostic::new(code, Span::ITEM_NAME, message)
}

/// The file that `import` names, if it can be read.
fn target(db: &dyn Db, import: Item<'_>) -> Option<Result<File, Diagnostic>> {
    let written = import.name(db).filter(|_| import.kind(db) == ItemKind::Import)?;
    let (importer, calculus) = (import.file(db), import.file(db).calculus(db));
    let path = importer.path(db).parent().unwrap_or(Path::new("")).join(written.as_str());
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(calculus.name())) {
        let message = format!("`{written}` is not a `.{}` file", calculus.name());
        let help = "a file imports only files of its own calculus; `retype translate` converts one";
        return Some(Err(error(Code::ForeignImport, message).with_help(help)));
    }
    let file = db.files().get(db, &path, calculus);
    Some(match file.contents(db) {
        Ok(_) => Ok(file),
        Err(cause) => {
            let message = format!("cannot import `{}`: {cause}", file.path(db).display());
            Err(error(Code::MissingImport, message))
        }
    })
}

#[salsa::tracked(returns(deref))]
fn direct_imports(db: &dyn Db, file: File) -> Vec<File> {
    items(db, file).iter().filter_map(|&item| target(db, item)?.ok()).collect()
}

/// The file that `import` brings in. One that leads back to the importer brings in nothing, so
/// the remaining imports have no cycle. `None` if the item has no path.
#[salsa::tracked]
pub(crate) fn resolve_import<'db>(
    db: &'db dyn Db,
    import: Item<'db>,
) -> Option<Result<File, Diagnostic>> {
    Some(target(db, import)?.and_then(|file| match chain_of_imports(db, file, import.file(db)) {
        None => Ok(file),
        Some(chain) => {
            let names = std::iter::once(import.file(db)).chain(chain);
            let names: Vec<_> =
                names.map(|file| format!("`{}`", file.path(db).display())).collect();
            let message = format!(
                "import cycle: {} imports {}",
                names[0],
                names[1..].join(", which imports ")
            );
            Err(error(Code::ImportCycle, message))
        }
    }))
}

fn chain_of_imports(db: &dyn Db, from: File, to: File) -> Option<Vec<File>> {
    let mut importer = FxHashMap::from_iter([(from, None)]);
    let mut pending = vec![from];
    while let Some(file) = pending.pop() {
        if file == to {
            let mut chain: Vec<File> =
                std::iter::successors(Some(to), |file| importer[file]).collect();
            chain.reverse();
            return Some(chain);
        }
        for &next in direct_imports(db, file) {
            importer.entry(next).or_insert_with(|| {
                pending.push(next);
                Some(file)
            });
        }
    }
    None
}

/// The items of the prelude and of `root`, with each imported file's in place of its first import.
///
/// Every item comes after all that it can mention.
pub fn program(db: &dyn Db, root: File) -> Vec<Item<'_>> {
    let mut order = items(db, db.files().prelude(db, root.calculus(db))).to_vec();
    let mut seen = FxHashSet::from_iter([root]);
    let mut stack = vec![(root, items(db, root).iter())];
    let mut finished = Vec::new();
    while let Some((file, rest)) = stack.last_mut() {
        let Some(&item) = rest.next() else {
            finished.push(*file);
            stack.pop();
            continue;
        };
        order.push(item);
        if item.kind(db) == ItemKind::Import
            && let Some(Ok(file)) = *resolve_import(db, item)
            && seen.insert(file)
        {
            stack.push((file, items(db, file).iter()));
        }
    }
    // A scope needs those of the imported files, so a long chain must not start from its top.
    for file in finished {
        crate::scope::scope(db, file);
    }
    order
}

/// The largest dialect among `root` and the files that it imports.
pub fn program_dialect(db: &dyn Db, root: File) -> Dialect {
    let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
    while let Some(file) = pending.pop() {
        pending.extend(direct_imports(db, file).iter().filter(|&&next| seen.insert(next)));
    }
    let declared = seen.into_iter().filter(|&file| file == root || !items(db, file).is_empty());
    declared.map(|file| dialect(db, file)).fold(Dialect(0), Dialect::max)
}
