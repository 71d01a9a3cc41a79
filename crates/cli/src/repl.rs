//! `retype repl`: reading inputs, from a terminal or from a pipe.

mod workspace;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use retype::Calculus;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Config, Editor};

use self::workspace::{COMMANDS, Workspace, command};
use crate::failure::{self, Failure, Status};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Repl {
    /// Files to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print each value with its type, as at a terminal, when input and output are both redirected
    #[arg(long)]
    types: bool,
}

pub(crate) fn run(args: &Repl, cx: Session<'_>) -> Result<Status, Failure> {
    // A script that pipes terms in and reads the output expects bare values.
    let shows_types = args.types || io::stdin().is_terminal() || io::stdout().is_terminal();
    let (mut input, mut workspace) = (Input::new()?, Workspace::new(cx, shows_types));
    let mut held = None;
    let mut loads = args.files.iter().map(|path| format!(":load {}", escaped(path)));
    let mut status = Status::Success;
    while let Some(text) = loads
        .next()
        .map_or_else(|| input.entry(&mut workspace, &mut held), |load| Ok(Some(load)))?
    {
        status = status.max(match workspace.execute(text.trim()) {
            Ok(None) => break,
            Ok(Some(status)) => status,
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(failure) => failure.report(),
        });
    }
    // At a terminal, errors are part of the conversation.
    Ok(if matches!(input, Input::Terminal(_)) { Status::Success } else { status })
}

enum Input {
    Terminal(Box<Editor<Words, DefaultHistory>>),
    Pipe,
}

enum Line {
    Text(String),
    /// Ctrl-C at the prompt.
    Dropped,
    End,
}

impl Input {
    fn new() -> Result<Self, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Pipe);
        }
        let config = Config::builder().completion_type(rustyline::CompletionType::List).build();
        let mut editor = Editor::with_config(config).map_err(unusable)?;
        // A session works without a history.
        history().into_iter().for_each(|path| _ = editor.load_history(&path));
        failure::say(&format!(
            "Retype {}. `:help` lists the commands, and Ctrl-D leaves.\n",
            env!("CARGO_PKG_VERSION")
        ));
        Ok(Self::Terminal(Box::new(editor)))
    }

    /// Lines, until they make a whole entry or one is blank. Between `:{` and `:}`, all lines.
    ///
    /// An entry that is whole but [may go on](Workspace::may_go_on) ends at the first line that does not
    /// continue it. That line is `held` for the next entry.
    fn entry(
        &mut self,
        workspace: &mut Workspace<'_>,
        held: &mut Option<String>,
    ) -> Result<Option<String>, Failure> {
        if let Self::Terminal(editor) = self {
            editor.set_helper(Some(Words(workspace.words())));
        }
        let (mut text, mut is_block, mut is_whole) = (String::new(), false, false);
        loop {
            let sign = if text.is_empty() && !is_block { '>' } else { '|' };
            let prompt = format!("{}{sign} ", workspace.target());
            let line =
                match held.take().map_or_else(|| self.line(&prompt), |it| Ok(Line::Text(it)))? {
                    Line::Text(line) => line,
                    Line::Dropped => return Ok(Some(String::new())),
                    Line::End if text.is_empty() => return Ok(None),
                    Line::End => break,
                };
            let is_inner = line.starts_with([' ', '\t']) || line.starts_with("--");
            if is_whole && !is_inner && !workspace.is_continuation(&line) {
                *held = Some(line).filter(|line| !line.is_empty());
                break;
            }
            // A paste comes as one line, with both its marks.
            let opened = line.trim_start().strip_prefix(":{").filter(|_| text.is_empty());
            is_block |= opened.is_some();
            let line = opened.unwrap_or(&line);
            let closed = line.trim_end().strip_suffix(":}").filter(|_| is_block);
            text.extend([closed.unwrap_or(line), "\n"]);
            if closed.is_some() || !is_block && line.trim().is_empty() {
                break;
            }
            is_whole = !is_block && !workspace.is_unfinished(&text);
            if is_whole && !workspace.may_go_on(&text, matches!(self, Self::Pipe)) {
                break;
            }
        }
        if let Self::Terminal(editor) = self
            && editor.add_history_entry(text.trim()).is_ok()
            && let Some(path) = history()
        {
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&path);
        }
        Ok(Some(text))
    }

    fn line(&mut self, prompt: &str) -> Result<Line, Failure> {
        let Self::Terminal(editor) = self else {
            let mut bytes = Vec::new();
            let length = io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut bytes)
                .map_err(unusable)?;
            let (line, encoding) = retype::decode(bytes).map_err(unusable)?;
            if let retype::Encoding::StrayBytesInComments { .. } = encoding {
                failure::say("warning: a comment in the input is not UTF-8\n");
            }
            return Ok(if length == 0 {
                Line::End
            } else {
                Line::Text(line.trim_end_matches(['\n', '\r']).to_owned())
            });
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Dropped),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(unusable(error)),
        }
    }
}

/// `path` as `:load` reads it.
fn escaped(path: &Path) -> String {
    let path = path.to_string_lossy();
    if cfg!(unix) { path.replace('\\', "\\\\") } else { path.into_owned() }
}

fn unusable(cause: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("cannot read the input: {cause}"))
}

fn history() -> Option<PathBuf> {
    let chosen =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    Some(
        chosen.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("retype/history"),
    )
}

/// The names in scope.
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        cx: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_past_it = line[..at].contains(char::is_whitespace);
        let name = command(line).map(|it| it.0).filter(|_| is_past_it);
        if name == Some("load") {
            let (start, paths) =
                rustyline::completion::FilenameCompleter::new().complete(line, at, cx)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        let start =
            line[..at].trim_end_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len();
        let words: Vec<&str> = match line[..start].trim_end() {
            ":" => COMMANDS.iter().map(|command| command.0).collect(),
            before if !before.contains(' ') && matches!(name, Some("calculus" | "translate")) => {
                Calculus::all().map(Calculus::name).collect()
            }
            _ => self.0.iter().map(String::as_str).collect(),
        };
        Ok((
            start,
            words
                .into_iter()
                .filter(|word| word.starts_with(&line[start..at]))
                .map(str::to_owned)
                .collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}
