//! From blocks back to cells.

use std::collections::BTreeMap;

use tritboy_ternary::{Opcode, Opcode::*, Word};

use super::fixed::Fixed;
use super::graph::{Block, BlockId, Exit, Graph};
use super::homes::house_variables;
use super::instruction::{Constant, Instruction, Operand, R2};
use super::layout::{self, heat};
use super::liveness::Liveness;
use crate::link::{Image, Label, LinkedCell, Value};
use crate::unit::Role;

const BRANCHES: [Opcode; 3] = [GotoIfLess, GotoIf, GotoIfMore];

/// A cell of the result, before the addresses are known.
enum Draft {
    New(Instruction),
    /// A fixed cell of the original.
    Kept(usize),
}

/// `None` if the program turns out to index from a table into cells that would move.
pub(super) fn emit(image: &Image, fixed: &Fixed, mut graph: Graph) -> Option<Image> {
    let liveness = Liveness::of(&graph);
    let homeless = house_variables(&mut graph, &liveness);
    let invertible: Vec<bool> = graph
        .blocks
        .iter()
        .map(|block| inverted(block, &liveness).is_some())
        .collect();
    let order = layout::order(&graph, &invertible);

    let mut drafts: Vec<Draft> = homeless.into_iter().map(Draft::New).collect();
    let mut block_addresses = vec![0; graph.blocks.len()];
    for (position, &id) in order.iter().enumerate() {
        block_addresses[id] = drafts.len();
        match &graph.blocks[id].exit {
            Exit::Fixed { cells, .. } => drafts.extend(cells.clone().map(Draft::Kept)),
            _ => drafts.extend(
                write_block(&graph, id, order.get(position + 1).copied(), &liveness)
                    .map(Draft::New),
            ),
        }
    }

    // Where each cell of the original that can be named has gone.
    let mut moved: Vec<Option<usize>> = graph
        .block_at
        .iter()
        .map(|block| block.filter(|&id| graph.blocks[id].is_entry))
        .map(|block| block.map(|id| block_addresses[id]))
        .collect();
    for (address, draft) in drafts.iter().enumerate() {
        match *draft {
            Draft::Kept(cell) => moved[cell] = Some(address),
            Draft::New(Instruction {
                operand: Operand::Held(variable),
                ..
            }) => moved[graph.variables[variable].cell] = Some(address),
            Draft::New(_) => {}
        }
    }
    let relocate = |value: Value| match value {
        Value::Address(cell) => moved[cell].map(Value::Address),
        number => Some(number),
    };
    let finish = |draft: &Draft| {
        let &Instruction {
            opcode,
            operand,
            origin,
        } = match draft {
            Draft::New(instruction) => instruction,
            Draft::Kept(cell) => {
                let cell = image.cells[*cell];
                return Some(LinkedCell {
                    inst: relocate(cell.inst)?,
                    data: relocate(cell.data)?,
                    ..cell
                });
            }
        };
        let data = match operand {
            Operand::Constant(Constant { base: None, offset }) => Value::Number(offset),
            Operand::Constant(Constant {
                base: Some(base),
                offset,
            }) => {
                let is_access = !matches!(opcode, SetReg1 | AddData1);
                if is_access && !stays_at_its_distance(base, offset, fixed) {
                    return None;
                }
                Value::Number(Word::wrapping(
                    relocate(Value::Address(base))?.word().get() + offset.get(),
                ))
            }
            Operand::Variable(variable) => {
                relocate(Value::Address(graph.variables[variable].cell))?
            }
            Operand::Held(variable) => Value::Number(graph.variables[variable].initial),
            Operand::Block(block) => Value::Address(block_addresses[block]),
        };
        let role = if opcode == Null {
            Role::Variable
        } else {
            Role::Code
        };
        Some(LinkedCell {
            inst: Value::Number(opcode.encode()),
            data,
            role,
            span: image.cells.get(origin)?.span,
        })
    };
    let cells = drafts.iter().map(finish).collect::<Option<_>>()?;
    let (labels, markers) = move_names(image, &drafts, &moved);
    Some(Image {
        cells,
        labels,
        markers,
        tables: Vec::new(),
        exports: image
            .exports
            .iter()
            .filter_map(|(name, &value)| Some((name.clone(), relocate(value)?)))
            .collect(),
    })
}

/// Whether a cell and the one so far from it are in the same fixed run.
fn stays_at_its_distance(base: usize, offset: Word, fixed: &Fixed) -> bool {
    let target = Word::wrapping(Value::Address(base).word().get() + offset.get()).index();
    let free_memory = fixed.cells.len() - 1;
    fixed.cells[base.min(target)..=base.max(target).min(free_memory)]
        .iter()
        .all(|&fixed| fixed)
}

/// The machine has no jump for "at most k", but "less than k + 1" is the same. Returns the bound
/// and the targets for which the branch's two-outcome target has only one.
fn inverted(block: &Block, liveness: &Liveness) -> Option<(Word, [BlockId; 3])> {
    let load = block
        .body
        .last()
        .filter(|last| last.opcode == SetReg2 && liveness.after_exit(block) & R2 == 0)?;
    let bound = load.number()?.get();
    match block.exit {
        Exit::Branch([less, equal, more]) if less == equal => {
            Some((Word::new(bound + 1)?, [less, more, more]))
        }
        Exit::Branch([less, equal, more]) if equal == more => {
            Some((Word::new(bound - 1)?, [less, less, more]))
        }
        _ => None,
    }
}

fn write_block(
    graph: &Graph,
    id: BlockId,
    next: Option<BlockId>,
    liveness: &Liveness,
) -> impl Iterator<Item = Instruction> {
    let block = &graph.blocks[id];
    let mut code = block.body.clone();
    let instruction = |opcode, operand| Instruction {
        opcode,
        operand,
        origin: block.origin,
    };
    let mut fallback = None;
    match block.exit {
        Exit::Jump(target) => fallback = Some(target),
        Exit::Branch(mut targets) => {
            let outcomes = |targets: [BlockId; 3], to: BlockId| {
                targets.iter().filter(|&&other| other == to).count()
            };
            // The target that is left to the end should be the next block, or else the colder.
            let merit =
                |&to: &BlockId| (Some(to) == next, u32::MAX - heat(graph, &graph.blocks[to]));
            let wanted = targets
                .into_iter()
                .max_by_key(merit)
                .filter(|&to| outcomes(targets, to) == 1);
            if let (Some(_), Some((bound, turned)), Some(load)) =
                (wanted, inverted(block, liveness), code.last_mut())
            {
                (load.operand, targets) = (bound.into(), turned);
            }
            fallback = targets
                .into_iter()
                .max_by_key(|&to| (outcomes(targets, to), Some(to) == next));
            let taken = BRANCHES
                .into_iter()
                .zip(targets)
                .filter(|&(_, to)| Some(to) != fallback);
            code.extend(taken.map(|(opcode, to)| instruction(opcode, Operand::Block(to))));
        }
        Exit::Return => code.push(instruction(GotoReg1, Word::ZERO.into())),
        Exit::Stop => code.push(instruction(Stop, Word::ZERO.into())),
        Exit::Fixed { .. } => {}
    }
    code.into_iter().chain(
        fallback
            .filter(|_| fallback != next)
            .map(|to| instruction(Goto, Operand::Block(to))),
    )
}

/// A name goes with its cell, or else with the first that is left before the next name.
fn move_names(
    image: &Image,
    drafts: &[Draft],
    moved: &[Option<usize>],
) -> (Vec<Label>, Vec<(String, usize)>) {
    let mut survivors = BTreeMap::new();
    for (address, draft) in drafts.iter().enumerate().rev() {
        let (Draft::Kept(origin) | Draft::New(Instruction { origin, .. })) = *draft;
        survivors.insert(origin, address);
    }
    let first_left =
        |from: usize, to: usize| moved[from].or_else(|| Some(*survivors.range(from..to).next()?.1));
    let labels = image.labels.iter().filter_map(|label| {
        let later = image
            .labels
            .partition_point(|other| other.index <= label.index);
        let end = image
            .labels
            .get(later)
            .map_or(moved.len(), |next| next.index);
        let index = if label.is_variable {
            moved[label.index]
        } else {
            first_left(label.index, end)
        }?;
        Some(Label {
            index,
            ..label.clone()
        })
    });
    let mut labels: Vec<Label> = labels.collect();
    labels.sort_by_key(|label| label.index);
    let markers = image
        .markers
        .iter()
        .filter_map(|(text, index)| Some((text.clone(), first_left(*index, moved.len())?)));
    (labels, markers.collect())
}
