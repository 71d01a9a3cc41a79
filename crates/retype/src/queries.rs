//! Checking, translating and running a file, in any salsa database.

use retype_db::{Db, Dialect, Erased, Item, ItemKind, Showing, Shown};
use retype_kernel::print::{self, Style};
use retype_kernel::{Body, Code, Environment, Limit, NoForm, Span, Standalone, Symbol};
use retype_lambda::{Lambda, Normalizer};
use retype_translate::Translated;
use rustc_hash::FxHashMap;

use crate::{Calculus, Checked, Definition, Diagnostic, File, Rejected, Route, Target};

/// A database, and how to print what is found in it.
#[derive(Clone, Copy)]
pub(crate) struct Queries<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) unicode: bool,
    pub(crate) approximate: bool,
}

impl<'db> Queries<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        Self { db, unicode: false, approximate: false }
    }

    pub(crate) fn check(self, File(file): File) -> Checked {
        let (mut definitions, mut too_long) = (Vec::new(), Vec::new());
        for (item, shown) in retype_db::shown(self.db, file, self.showing()) {
            let (ItemKind::Let, Some(name)) = (item.kind(self.db), item.name(self.db)) else {
                continue;
            };
            let ty = match shown {
                Shown::Type(ty) => Some(ty.to_string()),
                Shown::Rejected => None,
                Shown::TooLong => {
                    too_long.push(self.too_long(item));
                    None
                }
            };
            definitions.push(Definition { name: name.as_str().to_owned(), ty });
        }
        let mut diagnostics = retype_db::diagnostics(self.db, file);
        diagnostics.append(&mut too_long);
        Checked { definitions, diagnostics }
    }

    pub(crate) fn translate(self, file: File, route: &Route) -> Result<String, Rejected> {
        let (route, translated) = self.along(file, route)?;
        let dialect = self.declaration(&translated, route.to())?;
        let items: Vec<_> = translated
            .iter()
            .map(|entry| (entry.item.symbol(self.db), &entry.definition))
            .collect();
        let mut style = self.style();
        style.helpers = self.db.helpers().len();
        let text = route.to().calculus().0.print(&items, style);
        let text = text.map_err(|overflow| Rejected {
            diagnostics: vec![self.too_long(translated[overflow.item].item)],
        })?;
        let sections = [
            route.comment(),
            dialect.map_or_else(String::new, |name| format!("dialect {name}\n")),
            text,
        ];
        Ok(sections
            .into_iter()
            .filter(|section| !section.is_empty())
            .collect::<Vec<_>>()
            .join("\n"))
    }

    /// The dialect that was asked for, or else the one needed, unless that goes without saying.
    fn declaration(
        self,
        translated: &[Translated<'_>],
        target: Target,
    ) -> Result<Option<&'static str>, Rejected> {
        let calculus = target.calculus().0;
        let mut needed = Dialect(0);
        for entry in translated {
            let own = entry.dialect(self.db, calculus);
            let excludes = |asked| match calculus.is_side_dialect(asked) {
                true => !entry.is_in(self.db, calculus, asked),
                false => own > asked,
            };
            if let Some(asked) = target.dialect().filter(|_| target.dialect.is_some_and(excludes)) {
                let message = format!(
                    "the translation of this is in the dialect `{}`, and not in `{asked}`",
                    calculus.dialects()[own.0]
                );
                let error =
                    retype_kernel::Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message);
                return Err(Rejected { diagnostics: vec![self.locate(entry.item, &error)] });
            }
            needed = needed.max(own);
        }
        let dialect = target.dialect.unwrap_or(needed);
        let is_silent = dialect == Dialect(0) && dialect == calculus.default_dialect();
        Ok(calculus.dialects().get(dialect.0).copied().filter(|_| !is_silent))
    }

    #[expect(clippy::result_large_err, reason = "there is one result for each `eval`")]
    pub(crate) fn run(self, file: File) -> Result<Vec<Result<String, Diagnostic>>, Rejected> {
        #[cfg(any(feature = "fcc", feature = "fth"))]
        if let Some(results) = crate::blocking::run(self.db, file.0, self.style()) {
            return Ok(results);
        }
        let (from, to) = (
            Calculus(file.0.calculus(self.db)),
            "lam".parse::<Calculus>().expect("it is always there"),
        );
        let (_, erased) =
            self.along(file, &Route::find(from, &[], to).expect("every calculus erases"))?;
        let bodies = erased.iter().filter_map(|entry| Some((entry.item, body(&entry.definition)?)));
        let env = Bodies(
            bodies.clone().filter_map(|(item, body)| Some((item.symbol(self.db)?, body))).collect(),
        );
        let mut normalizer = Normalizer::new(&env, self.style().limits);
        let evals = bodies.filter(|(item, _)| item.kind(self.db) == ItemKind::Eval);
        let results = evals.map(|(item, body)| match normalizer.normalize(body) {
            Ok(normal) => print::term(&normal, self.style()).ok_or_else(|| self.too_long(item)),
            Err(error) => Err(self.locate(item, &error)),
        });
        Ok(results.collect())
    }

    /// The translation of `file`, and the route that it took in the end.
    pub(crate) fn along(
        self,
        File(file): File,
        route: &Route,
    ) -> Result<(Route, Vec<Translated<'db>>), Rejected> {
        let db = self.db;
        assert_eq!(
            route.from().0,
            file.calculus(db),
            "the route must start at the file's calculus"
        );
        let dialect = retype_db::program_dialect(db, file);
        let mut route = route
            .starting_in(dialect, &[])
            .expect("every dialect has a way to its calculus's default");
        let (mut closed, mut first_refusal) = (Vec::new(), None);
        loop {
            let hops = route.hops();
            let diagnostics = match retype_translate::translate(db, file, &hops) {
                Ok(translated) => return Ok((route, translated)),
                Err(diagnostics) if diagnostics[0].code != Code::OutsideDomain => {
                    return Err(Rejected { diagnostics });
                }
                Err(diagnostics) => first_refusal.get_or_insert(diagnostics),
            };
            let is_refused =
                |&count: &usize| retype_translate::translate(db, file, &hops[..count]).is_err();
            closed.extend((1..=hops.len()).find(is_refused).map(|count| hops[count - 1]));
            // No other route ends in a dialect that the program is outside of.
            let (asked, calculus) = (route.to().dialect, route.to().calculus().0);
            let may_turn =
                !route.is_direct && asked.is_none_or(|asked| asked == calculus.default_dialect());
            // With every way closed, System F may still make the program fit the closed edge.
            let detour = route.starting_in(dialect, &closed).ok().or_else(|| {
                closed.clear();
                route.through_system_f()?.starting_in(dialect, &[]).ok()
            });
            match detour {
                Some(detour) if may_turn && detour != route => route = detour,
                _ => return Err(Rejected { diagnostics: std::mem::take(diagnostics) }),
            }
            route.obstacle = Some(diagnostics[0].message.clone());
        }
    }

    pub(crate) fn showing(self) -> Showing {
        Showing::new(self.unicode, self.approximate)
    }

    pub(crate) fn style(self) -> Style {
        Style::new(self.unicode, self.db.limits())
    }

    fn too_long(self, item: Item<'db>) -> Diagnostic {
        self.locate(item, &self.style().limits.error(Limit::Output, Span::ITEM_NAME))
    }

    fn locate(self, item: Item<'db>, error: &retype_kernel::Diagnostic) -> Diagnostic {
        retype_db::locate(self.db, item, [error]).remove(0)
    }
}

fn body(definition: &Erased) -> Option<&Body<Lambda>> {
    definition.definition::<Lambda>().body()
}

struct Bodies<'a>(FxHashMap<Symbol, &'a Body<Lambda>>);

impl Environment<Lambda> for Bodies<'_> {
    fn signature(&self, _: Symbol) -> Option<&Standalone<NoForm>> {
        None
    }

    fn body(&self, symbol: Symbol) -> Option<&Body<Lambda>> {
        self.0.get(&symbol).copied()
    }
}
