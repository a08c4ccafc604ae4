//! Reads a program's files, following `use`, and the library's.

use std::collections::{BTreeSet, VecDeque};

use tritboy_source::{Diagnostic, FileId, Loader, Sources};

use crate::syntax::{self, ast};
use crate::{limits, token, tree};

/// The routines that compiled code calls by itself. Programs cannot name them.
const RUNTIME: [(&str, &str); 1] = [("<runtime>", include_str!("../library/runtime.yag"))];
pub(crate) const LIBRARY: [(&str, &str); 8] = [
    (
        "<std>/hardware.yag",
        include_str!("../library/hardware.yag"),
    ),
    ("<std>/memory.yag", include_str!("../library/memory.yag")),
    ("<std>/video.yag", include_str!("../library/video.yag")),
    ("<std>/sprites.yag", include_str!("../library/sprites.yag")),
    ("<std>/input.yag", include_str!("../library/input.yag")),
    ("<std>/sound.yag", include_str!("../library/sound.yag")),
    ("<std>/console.yag", include_str!("../library/console.yag")),
    ("<std>/font.yag", include_str!("../library/font.yag")),
];

/// Every item, by the scope that it is in.
pub(crate) struct Items {
    pub(crate) program: Vec<ast::Item>,
    pub(crate) library: Vec<ast::Item>,
    pub(crate) runtime: Vec<ast::Item>,
}

/// `None` if a file is too damaged for the names in the others to be checked.
pub(crate) fn load(
    sources: &mut Sources,
    root: FileId,
    loader: &dyn Loader,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Items> {
    let program = program(sources, root, loader, diagnostics)?;
    let no_std = program.iter().any(|item| {
        &*item.name.text == "main" && item.attributes.iter().any(|it| &*it.name.text == "no_std")
    });
    let library = embedded(sources, if no_std { &[] } else { &LIBRARY }, diagnostics)?;
    let runtime = embedded(sources, &RUNTIME, diagnostics)?;
    Some(Items {
        program,
        library,
        runtime,
    })
}

fn program(
    sources: &mut Sources,
    root: FileId,
    loader: &dyn Loader,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<ast::Item>> {
    let mut seen = BTreeSet::from([sources.name(root).to_owned()]);
    // The loader may spell the first file's name differently when another file leads back to it.
    let root_name = sources.name(root);
    let base_name = root_name.rsplit(['/', '\\']).next().unwrap_or(root_name);
    seen.extend(loader.load(root_name, base_name).map(|loaded| loaded.name));
    let mut queue = VecDeque::from([(root, 0)]);
    let (mut items, mut whole, mut bytes) = (Vec::new(), true, 0);
    while let Some((file, depth)) = queue.pop_front() {
        bytes += sources.text(file).len();
        if bytes > limits::SOURCE_BYTES {
            let (name, limit) = (sources.name(file), limits::SOURCE_BYTES >> 20);
            let message = format!("{name}: the program's source is over the limit of {limit} MiB");
            diagnostics.push(
                Diagnostic::error(message)
                    .hint("keep bulk data in files, and use `include_bytes!`"),
            );
            return None;
        }
        let Some(parsed) = parse(sources, file, diagnostics) else {
            whole = false;
            continue;
        };
        items.extend(parsed.items);
        for path in parsed.uses {
            let refuse = |cause: String, hint: &str| {
                Diagnostic::error(format!("cannot use \"{}\": {cause}", path.text))
                    .at(path.span)
                    .hint(hint)
            };
            let added = match loader.load(sources.name(file), &path.text) {
                Err(error) => Err(refuse(
                    error.to_string(),
                    "the path is relative to this file",
                )),
                Ok(loaded) if !seen.insert(loaded.name.clone()) => continue,
                Ok(_) if depth == limits::USE_DEPTH => {
                    let cause = format!("`use` nests more than {} deep", limits::USE_DEPTH);
                    Err(refuse(
                        cause,
                        "use the file from the first one: all files share their items",
                    ))
                }
                Ok(_) if seen.len() > limits::FILES => {
                    diagnostics.push(refuse(
                        format!("there are more than {} files", limits::FILES),
                        "join some of them",
                    ));
                    return None;
                }
                Ok(loaded) => sources
                    .add_bytes(loaded.name, loaded.bytes)
                    .map_err(|error| {
                        refuse(error.to_string(), "`include_bytes!` reads binary files")
                    }),
            };
            match added {
                Ok(file) => queue.push_back((file, depth + 1)),
                Err(diagnostic) => {
                    diagnostics.push(diagnostic);
                    whole = false;
                }
            }
        }
    }
    whole.then_some(items)
}

fn embedded(
    sources: &mut Sources,
    files: &[(&str, &str)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<ast::Item>> {
    let mut items = Vec::new();
    for (name, text) in files {
        let file = sources.add_bytes(*name, text).ok()?;
        items.extend(parse(sources, file, diagnostics)?.items);
    }
    Some(items)
}

fn parse(sources: &Sources, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Option<ast::File> {
    let tokens = token::tokenize(sources, file, diagnostics)?;
    let trees = tree::group(tokens)
        .map_err(|error| diagnostics.push(error))
        .ok()?;
    Some(syntax::parse(sources, file, &trees, diagnostics))
}
