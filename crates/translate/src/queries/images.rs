//! Translating the definitions of one run, and re-checking each hop.

use std::sync::Arc;

use retype_db::{CheckedRun, Db, Reference};
use retype_kernel::{Code, Diagnostic, FileId, Limits, Span};
use rustc_hash::FxHashSet;

use super::history::{Answer, History, Question, history};
use super::interfaces::{Interface, Lookup, Summary, claims, interface, signatures};
use super::{Route, Stage, roles, whole_program};
use crate::EdgeId;
use crate::edge::{Grain, Role, Roles, Typed};

/// Why a definition has no image, and the edge that says so.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Failure {
    pub(super) edge: EdgeId,
    pub(super) error: Diagnostic,
}

/// `None` for an item that defines nothing, that a translation has dropped, or that follows a failure.
pub(super) type Image = Option<Result<Typed, Failure>>;

/// The items of one run at the end of a route.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Images {
    all: Vec<Image>,
    /// The offsets of those that have failed.
    pub(super) failures: Vec<usize>,
    pub(super) interface: Interface,
    /// Holding these keeps them in the history.
    answers: Vec<Answer<Image>>,
}

impl Images {
    pub(super) fn get(&self, offset: usize) -> Option<Result<&Typed, &Failure>> {
        self.all.get(offset)?.as_ref().map(Result::as_ref)
    }

    fn push(&mut self, image: Image) {
        self.failures.extend(matches!(image, Some(Err(_))).then_some(self.all.len()));
        self.all.push(image);
    }
}

/// The items of the run and all that they mention must be accepted.
#[salsa::tracked]
pub(super) fn images<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Images {
    let run = stage.run(db).checked(db);
    let Some(route) = stage.route(db) else {
        return Images {
            all: run.iter().map(|it| Typed::of(it).map(Ok)).collect(),
            ..Images::default()
        };
    };
    match route.last(db).grain {
        Grain::Definition(_) => one_by_one(db, stage, route, run),
        Grain::Program(_) => from_whole_program(db, stage, route, run),
    }
}

fn from_whole_program<'db>(
    db: &'db dyn Db,
    stage: Stage<'db>,
    route: Route<'db>,
    run: CheckedRun<'db>,
) -> Images {
    let mut images = Images::default();
    for (source, before) in run.iter().zip(interface(db, stage.before(db))) {
        let image = whole_program::image(db, route, source.item);
        images.interface.push(Arc::new(match &image {
            Some(Ok(image)) => Summary::of_image(before, Role::default(), route.last(db), image),
            _ => Summary::untyped(before, Role::default()),
        }));
        images.push(image);
    }
    images
}

fn one_by_one<'db>(
    db: &'db dyn Db,
    stage: Stage<'db>,
    route: Route<'db>,
    run: CheckedRun<'db>,
) -> Images {
    let ((start, edges), limits) = (route.last_leg(db), db.limits());
    let sources = images(db, Stage::new(db, stage.run(db), start));
    let (before, claims) = (interface(db, stage.before(db)), claims(db, stage));
    let (file, first) = (stage.run(db).file(), stage.run(db).start(db));
    let (mut lookup, history) = (Lookup::new(db, Some(route), interface), history(db));
    let (references, edge) = (whole_program::references(db, start, run), route.last(db));
    let is_prelude = file.id(db) == FileId::PRELUDE;

    let interface = claims.cloned().unwrap_or_else(|| claims_of_groups(db, stage, edge, run));
    let mut images = Images { interface, ..Images::default() };
    for (offset, item) in run.iter().enumerate() {
        let Some(Ok(source)) = sources.get(offset) else {
            images.push(sources.all.get(offset).cloned().flatten());
            continue;
        };
        let assumption = |reference: Reference| {
            let offset = reference.position.checked_sub(first).filter(|_| reference.file == file);
            match offset.and_then(|offset| images.interface.get(offset)) {
                Some(summary) => summary.assumed_as(reference.symbol),
                None => lookup.assumption(reference),
            }
        };
        let (own, assumptions) =
            (&images.interface[offset], references(offset).into_iter().map(assumption).collect());
        let role = own.back(edges.len() - 1).role;
        let question = Question { source: source.clone(), role, assumptions, limits };
        let translate = |question: &Question| along(&edges, question, own, history);
        let answer = history.images.recall((item.item, route), question, translate);
        if let Some(Ok(image)) = answer.as_ref().filter(|_| claims.is_none() && !item.is_in_group) {
            images.interface[offset] =
                Arc::new(Summary::of_image(&before[offset], own.role, edge, image));
        }
        // Only the first failure is reported, and each may take as long as the limits allow.
        let is_last = matches!(*answer, Some(Err(_)))
            && !(is_prelude || item.is_in_group || item.item.symbol(db).is_none());
        images.push((*answer).clone());
        images.answers.push(answer);
        if is_last {
            break;
        }
    }
    images
}

/// The interface to start from where there are no [`claims`]. The items of a group are re-checked against
/// each other's types, so those cannot wait for that.
fn claims_of_groups<'db>(
    db: &'db dyn Db,
    stage: Stage<'db>,
    edge: EdgeId,
    run: CheckedRun<'db>,
) -> Interface {
    let (before, roles, limits) =
        (interface(db, stage.before(db)), roles::of(db, stage), db.limits());
    let summary = |(offset, before)| {
        let is_in_group = run.get(offset).is_in_group;
        let claim =
            is_in_group.then(|| Summary::claimed(before, roles(offset), edge, limits)).flatten();
        Arc::new(claim.unwrap_or_else(|| Summary::untyped(before, roles(offset))))
    };
    before.iter().enumerate().map(summary).collect()
}

/// Takes the source of `question` along `edges`. Its summary `own` is at their end, as its assumptions are.
fn along(edges: &[EdgeId], question: &Question, own: &Summary, history: &History) -> Image {
    let Question { source, assumptions, limits, .. } = question;
    let (mut image, mut before) = (source.clone(), signatures(assumptions, edges.len()));
    for (&edge, left) in edges.iter().zip((0..edges.len()).rev()) {
        let Grain::Definition(translate) = edge.grain else {
            unreachable!("a leg goes by definitions")
        };
        let mut declared = FxHashSet::default();
        for assumption in assumptions {
            let used = assumption.summary.back(left);
            if used.signature.is_none() && used.back(1).signature.is_some() {
                let error = why_no_image(edge, own.back(left), *limits);
                return Some(Err(Failure { edge, error }));
            }
            declared.extend((used.role == Role::Declared).then_some(assumption.symbol));
        }
        let (after, own) = (signatures(assumptions, left), own.back(left));
        let roles = Roles { own: own.role, is_declared: &|symbol| declared.contains(&symbol) };
        history.count_hop();
        match translate(&image, [&before, &after], roles, own.ty.as_ref(), *limits)? {
            Ok(next) => (image, before) = (next, after),
            Err(error) => return Some(Err(Failure { edge, error })),
        }
    }
    Some(Ok(image))
}

/// The error for an item that mentions one to which `edge` gives no type. In a recursive group that may
/// be the item itself. Otherwise the other item's error is the one to report.
fn why_no_image(edge: EdgeId, own: &Summary, limits: Limits) -> Diagnostic {
    let claim = own.back(1).ty.as_ref().map(|ty| (edge.item_type)(ty, own.role, limits));
    claim.and_then(Result::err).unwrap_or_else(|| {
        Diagnostic::new(Code::Internal, Span::ITEM_NAME, "this uses an item that has no image")
    })
}
