//! Checking the items of one run in order, with the verdicts of the last time where they still hold.

use std::ops::Range;
use std::sync::Arc;

use retype_kernel::{Code, Symbol};
use smallvec::SmallVec;

use super::subjects::{Subject, subjects};
use super::{Checked, Run, checked, signatures};
use crate::history::{History, Inference, Key, Lemmas};
use crate::scope::Place;
use crate::{CalculusId, Db, Erased, File, ItemKind, Mode, Signatures, Verdict, dialect, lemmas};

/// A type for each item that a definition mentions, unless that is rejected.
type Types = SmallVec<[Option<Erased>; 4]>;

pub(super) fn check_run<'db>(db: &'db dyn Db, run: Run<'db>) -> Checked {
    let (file, subjects) = (run.file(db), subjects(db, run));
    let mut cx = RunChecker {
        db,
        run,
        file,
        start: run.start(db),
        calculus: file.calculus(db),
        mode: Mode::new(dialect(db, file), db.limits()),
        history: db.files().history(file),
        subjects: &subjects,
        elsewhere: Vec::new(),
        inferences: Vec::with_capacity(subjects.len()),
    };
    let (trees, items) = (run.trees(db), run.items(db));
    while let Some(tree) = trees.get(cx.inferences.len()) {
        db.unwind_if_revision_cancelled();
        let start = cx.inferences.len();
        cx.check(start..start + if tree.is_in_group() { tree.member().1 } else { 1 }, items);
    }
    let is_suspect = |&offset: &usize| {
        let verdict = cx.inferences[offset].as_ref().map(|it| &it.verdict);
        verdict.is_some_and(|it| !it.errors.is_empty() || !it.warnings.is_empty())
            || subjects[offset].has_messages
            || items[offset].kind(db) == ItemKind::Import
    };
    Checked { suspects: (0..items.len()).filter(is_suspect).collect(), inferences: cx.inferences }
}

struct RunChecker<'db, 'a> {
    db: &'db dyn Db,
    run: Run<'db>,
    file: File,
    start: usize,
    calculus: CalculusId,
    mode: Mode,
    history: Arc<History>,
    subjects: &'a [Subject],
    /// The signatures of the other runs that were needed last, each with its file and its start.
    elsewhere: Vec<(File, usize, &'db [Option<Erased>])>,
    /// For the items so far.
    inferences: Vec<Option<Arc<Inference>>>,
}

/// A definition, with the types that it is checked against.
struct Task<'a> {
    offset: usize,
    key: Key,
    definition: &'a Erased,
    places: &'a [Place],
    assumed: Types,
}

impl<'db> RunChecker<'db, '_> {
    /// Checks the one item or the recursive group at `offsets`, which are the next.
    fn check(&mut self, offsets: Range<usize>, items: &[crate::Item<'db>]) {
        let mut tasks = SmallVec::<[Task<'_>; 1]>::new();
        for offset in offsets.clone() {
            let (Subject { definition, places, .. }, item) =
                (&self.subjects[offset], items[offset]);
            let Some(definition) = definition else { continue };
            let key = (item.kind(self.db), item.name(self.db), item.occurrence(self.db));
            let assumed = places.iter().map(|place| self.signature(place)).collect();
            tasks.push(Task { offset, key, definition, places, assumed });
        }
        let still_holds = |task: &Task<'_>| {
            self.history.last(task.key, self.mode).filter(|it| {
                it.definition.as_ref() == Some(task.definition)
                    && it.group == (offsets.len(), tasks.len())
                    && it.assumed[..] == task.assumed[..]
                    && (it.verdict.errors.is_empty() || it.named[..] == self.named(task)[..])
                    && it.lemmas.as_ref().is_none_or(|last| *last == self.lemmas())
            })
        };
        let last: Option<SmallVec<[_; 1]>> = tasks.iter().map(still_holds).collect();
        let inferences = last.unwrap_or_else(|| self.infer(&tasks, offsets.len()));
        self.inferences.resize(offsets.end, None);
        tasks.iter().zip(inferences).for_each(|(task, it)| self.inferences[task.offset] = Some(it));
    }

    fn infer(&self, tasks: &[Task<'_>], group_size: usize) -> SmallVec<[Arc<Inference>; 1]> {
        let assumed = || tasks.iter().map(|task| &task.assumed);
        let mut verdicts = self.verdicts(tasks, assumed(), &[]);
        let lacks_proof = self.calculus.0.has_lemmas()
            && (verdicts.iter().flat_map(|verdict| &verdict.errors))
                .any(|error| matches!(error.code, Code::NoProof | Code::Limit));
        let lemmas = lacks_proof.then(|| self.lemmas());
        let offered = lemmas.as_deref().unwrap_or_default();
        if !offered.is_empty() {
            verdicts = self.verdicts(tasks, assumed(), offered);
        }
        // Messages use the names in other definitions' types, so only a rejected item depends on them.
        let errors = || verdicts.iter().flat_map(|verdict| &verdict.errors);
        let is_rejected = errors().next().is_some();
        let named: Vec<_> =
            tasks.iter().filter(|_| is_rejected).map(|task| self.named(task)).collect();
        if errors().any(|it| it.code != Code::Limit)
            && tasks.iter().zip(&named).any(|(it, named)| it.assumed != *named)
        {
            verdicts = self.verdicts(tasks, named.iter(), offered);
        }
        let record = |(position, (task, mut verdict)): (usize, (&Task<'_>, Verdict))| {
            verdict.ty = verdict.ty.map(|ty| {
                let digest = self.calculus.0.digest(&ty);
                self.history.shared(ty, digest)
            });
            let signature = verdict.ty_for_users().map(|ty| match task.key.0 {
                ItemKind::Val => ty.clone(),
                _ => self.calculus.without_hints(ty),
            });
            let inference = Inference {
                definition: self.db.files().keeps_terms().then(|| task.definition.clone()),
                group: (group_size, tasks.len()),
                assumed: task.assumed[..].into(),
                named: named.get(position).map_or(&[][..], |it| it).into(),
                lemmas: lemmas.clone(),
                verdict: Verdict { sees_lemmas: !offered.is_empty(), ..verdict },
                signature,
            };
            self.history.record(task.key, inference)
        };
        tasks.iter().zip(verdicts).enumerate().map(record).collect()
    }

    /// The verdict on each of `tasks`, given `types` for what each mentions, and `lemmas`.
    fn verdicts<'a>(
        &self,
        tasks: &[Task<'_>],
        types: impl Iterator<Item = &'a Types>,
        lemmas: &[(Symbol, Erased)],
    ) -> SmallVec<[Verdict; 1]> {
        let known = tasks.iter().zip(types).flat_map(|(task, types)| task.places.iter().zip(types));
        let known = known.filter_map(|(place, ty)| Some((place.symbol, ty.as_ref()?)));
        let env = Signatures::new(lemmas.iter().map(|(symbol, it)| (*symbol, it)).chain(known));
        let mut verdicts = self.verdicts_in(tasks, &env);
        if tasks.iter().any(|task| self.subjects[task.offset].is_draft) {
            let definitions: Vec<_> = tasks.iter().map(|task| task.definition).collect();
            self.calculus.0.discount_holes(&definitions, &mut verdicts, self.mode);
        }
        verdicts
    }

    fn verdicts_in<'t>(&self, tasks: &[Task<'t>], env: &Signatures<'_>) -> SmallVec<[Verdict; 1]> {
        if let [task] = tasks
            && !self.subjects[task.offset].is_in_group
        {
            return [self.calculus.verdict(task.definition, env, self.mode)].into();
        }
        let member = |task: &Task<'t>| {
            let (item, tree) =
                (self.run.items(self.db)[task.offset], &self.run.trees(self.db)[task.offset]);
            Some((item.symbol(self.db)?, tree.name_span(), task.definition))
        };
        let members: Vec<_> = tasks.iter().filter_map(member).collect();
        self.calculus.group_verdicts(&members, env, self.mode).into()
    }

    /// The inference for the item at `place`, if that is in this run. One in the group at hand has none yet.
    fn own(&self, place: &Place) -> Option<Option<&Inference>> {
        let offset = place.position.checked_sub(self.start).filter(|_| place.file == self.file)?;
        Some(self.inferences.get(offset).and_then(Option::as_deref))
    }

    fn signature(&mut self, place: &Place) -> Option<Erased> {
        const REMEMBERED: usize = 8;
        if let Some(own) = self.own(place) {
            return own?.signature.clone();
        }
        let find = |&(file, start, types): &(File, usize, &'db [Option<Erased>])| {
            types.get(place.position.checked_sub(start).filter(|_| file == place.file)?)
        };
        if let Some(signature) = self.elsewhere.iter().find_map(find) {
            return signature.clone();
        }
        let (run, offset) = Run::around(self.db, place.file, place.position);
        self.elsewhere.truncate(REMEMBERED);
        self.elsewhere.insert(0, (place.file, place.position - offset, signatures(self.db, run)));
        self.elsewhere[0].2[offset].clone()
    }

    /// The accepted lemmas that the next item can name.
    fn lemmas(&self) -> Lemmas {
        let visible = lemmas::visible(self.db, self.file, self.start + self.inferences.len());
        let accepted = |(_, place): (_, Place)| {
            let inference = self.own(&place).unwrap_or_else(|| {
                let (run, offset) = Run::around(self.db, place.file, place.position);
                checked(self.db, run).inferences[offset].as_deref()
            });
            Some((place.symbol, inference.filter(|it| it.verdict.ty.is_some())?.signature.clone()?))
        };
        visible.filter_map(accepted).collect()
    }

    /// The types of what `task` mentions, with the user's names in them.
    fn named(&self, task: &Task<'_>) -> Types {
        let named = |place: &Place| match self.own(place) {
            Some(inference) => inference?.verdict.ty_for_users().cloned(),
            None => {
                let (run, offset) = Run::around(self.db, place.file, place.position);
                checked(self.db, run).verdict(offset)?.ty_for_users().cloned()
            }
        };
        task.places.iter().map(named).collect()
    }
}
