//! Which files a file imports, and the order in which to visit them.

use std::ops::Range;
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
        db.files().note_unread(&path);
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

/// The file that `item` brings in, if it is an `import` that works.
pub fn imported<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<File> {
    (item.kind(db) == ItemKind::Import).then_some(())?;
    resolve_import(db, item).as_ref()?.as_ref().ok().copied()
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

/// The position of each import of `file` that brings a file in, with that file.
#[salsa::tracked(returns(deref))]
pub(crate) fn resolved_imports(db: &dyn Db, file: File) -> Vec<(usize, File)> {
    let all = items(db, file).iter().enumerate();
    all.filter_map(|(position, &item)| Some((position, imported(db, item)?))).collect()
}

/// The order of a program.
pub(crate) struct Layout {
    /// Each comes after those that it imports.
    pub(crate) files: Vec<File>,
    /// The positions of the items of [`program`], in stretches that no import interrupts.
    pub(crate) stretches: Vec<(File, Range<usize>)>,
}

pub(crate) fn layout(db: &dyn Db, root: File) -> Layout {
    let prelude = db.files().prelude(db, root.calculus(db));
    let mut layout = Layout { files: Vec::new(), stretches: Vec::new() };
    let mut seen = FxHashSet::from_iter([root]);
    let mut stack =
        [root, prelude].map(|file| (file, 0, resolved_imports(db, file).iter())).to_vec();
    while let Some((file, start, imports)) = stack.last_mut() {
        let next = imports.find(|(_, imported)| seen.insert(*imported));
        let end = next.map_or(items(db, *file).len(), |(position, _)| position + 1);
        layout.stretches.push((*file, std::mem::replace(start, end)..end));
        match next {
            Some(&(_, imported)) => {
                stack.push((imported, 0, resolved_imports(db, imported).iter()))
            }
            None => layout.files.extend(stack.pop().map(|(file, ..)| file)),
        }
    }
    // A scope needs those of the imported files, so a long chain must not start from its top.
    for &file in &layout.files {
        crate::scope::scope(db, file);
    }
    layout
}

/// The items of the prelude and of `root`, with each imported file's in place of its first import.
///
/// Every item comes after all that it can mention.
pub fn program(db: &dyn Db, root: File) -> Vec<Item<'_>> {
    let stretches = layout(db, root).stretches.into_iter();
    stretches.flat_map(|(file, range)| &items(db, file)[range]).copied().collect()
}

/// The prelude, `root` and all that it imports, each after those that it imports.
pub fn program_files(db: &dyn Db, root: File) -> Vec<File> {
    layout(db, root).files
}

/// The largest dialect among `root` and the files that it imports.
pub fn program_dialect(db: &dyn Db, root: File) -> Dialect {
    let files = program_files(db, root).into_iter().skip(1);
    let declared = files.filter(|&file| file == root || !items(db, file).is_empty());
    let larger = |first, second| root.calculus(db).larger_dialect(first, second);
    declared.map(|file| dialect(db, file)).reduce(larger).unwrap_or(Dialect(0))
}
