//! The search for a cheap placement: greedy, then annealed, then greedy again.
//!
//! A change moves a web or a pair to other registers. Webs that it copies from or to may follow,
//! and those in the way go to the register that it left, to a free one, or to memory. The random
//! numbers are a fixed sequence, so builds are reproducible.

use super::prices::Prices;
use super::{ENTRY_WEIGHT, NO_WEB, Placement};
use crate::emit::BYTE_COST;
use crate::select::{Op, Web};
use crate::sm83::{Pair, Reg};

/// Rounds of annealing for webs in loops. The others take part in one round in four.
const ROUNDS: u64 = 120;
/// A web that is live this many times longer than it is mentioned stays in memory, and none is
/// pushed aside by one so much shorter. This keeps the search linear.
const SPARSEST: usize = 60;
const MOST_MOVED: usize = 16;

/// One web, or a low and a high one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group(Web, Option<Web>);

impl Group {
    fn choices(self) -> usize {
        1 + if self.1.is_some() {
            Pair::GENERAL.len()
        } else {
            Reg::ALL.len()
        }
    }
}

#[derive(Clone, Copy)]
struct Manner {
    /// Related webs with the same home come along.
    follows: bool,
    /// Webs in the way take the register that was left, even if that pushes others aside in turn.
    exchanges: bool,
    /// Where the search for a free register starts.
    rotation: usize,
}

struct Search<'p, 'a> {
    placement: &'p mut Placement<'a>,
    prices: Prices,
    costs: Vec<u64>,
    /// The webs that each is copied or computed from or to.
    related: Vec<Vec<Web>>,
    /// The change being tried: webs with their old homes, and operations with their old costs.
    moved: Vec<(Web, Option<Reg>)>,
    repriced: Vec<(u32, u64)>,
    is_repriced: Vec<bool>,
    random: u64,
}

pub(super) fn improve(placement: &mut Placement, pairs: &[[Web; 2]], thorough: bool) {
    let mut prices = Prices::default();
    let costs = (0..placement.insts.len())
        .map(|point| prices.of(placement, point).unwrap_or(u64::MAX >> 24))
        .collect();
    let groups = groups(placement, pairs);
    let mut search = Search {
        prices,
        costs,
        related: related(placement),
        moved: Vec::new(),
        repriced: Vec::new(),
        is_repriced: vec![false; placement.insts.len()],
        random: 0x9E37_79B9_7F4A_7C15,
        placement,
    };
    search.descend(&groups, false);
    if thorough {
        search.descend(&groups, true);
        let greedy = (search.total(), search.placement.homes.clone());
        search.anneal(&groups);
        search.descend(&groups, true);
        if greedy.0 < search.total() {
            search.restore(&greedy.1);
        }
    }
}

/// The groups worth a register, each with the weight of its hottest mention, hottest first.
fn groups(placement: &Placement, pairs: &[[Web; 2]]) -> Vec<(u64, Group)> {
    let is_candidate = |web: Web| {
        (1..=SPARSEST * (placement.mentions[web].len() + 2)).contains(&placement.ranges[web].len())
    };
    let weights = |web: Web| {
        placement.mentions[web]
            .iter()
            .map(|&point| placement.weights[point as usize])
    };
    let heat: Vec<(u64, u64)> = (0..placement.homes.len())
        .map(|web| (weights(web).max().unwrap_or(0), weights(web).sum()))
        .collect();
    let pairs = pairs
        .iter()
        .filter(|pair| pair[0] != pair[1] && is_candidate(pair[0]) && is_candidate(pair[1]));
    let singles = (0..placement.homes.len())
        .filter(|&web| is_candidate(web))
        .map(|web| Group(web, None));
    let mut groups: Vec<Group> = pairs
        .map(|pair| Group(pair[0], Some(pair[1])))
        .chain(singles)
        .collect();
    groups.sort_by_key(|group| {
        (
            std::cmp::Reverse((heat[group.0].0, group.1.is_some(), heat[group.0].1)),
            *group,
        )
    });
    groups.dedup();
    groups
        .into_iter()
        .map(|group| (heat[group.0].0, group))
        .collect()
}

fn related(placement: &Placement) -> Vec<Vec<Web>> {
    const MOST_RELATED: usize = 8;
    let mut related = vec![Vec::new(); placement.homes.len()];
    for inst in placement.insts.iter().filter(|inst| {
        matches!(
            inst.op,
            Op::Move | Op::Add | Op::Subtract | Op::Logic(_) | Op::Shift(..) | Op::Swap
        )
    }) {
        for (result, source) in inst
            .results
            .iter()
            .cycle()
            .zip(&inst.sources)
            .filter_map(|(result, source)| result.web().zip(source.web()))
        {
            for (web, other) in [(result, source), (source, result)] {
                if web != other
                    && related[web].len() < MOST_RELATED
                    && !related[web].contains(&other)
                {
                    related[web].push(other);
                }
            }
        }
    }
    related
}

impl Search<'_, '_> {
    fn total(&self) -> u64 {
        self.costs.iter().sum()
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        (self.random >> 11) % limit.max(1)
    }

    fn descend(&mut self, groups: &[(u64, Group)], follows: bool) {
        for &(_, group) in groups {
            for choice in 0..group.choices() {
                self.try_change(
                    group,
                    choice,
                    Manner {
                        follows,
                        exchanges: false,
                        rotation: 0,
                    },
                    0,
                );
            }
        }
    }

    /// Accepts changes for the worse, up to a few instructions where the web is hottest, and less each round.
    fn anneal(&mut self, groups: &[(u64, Group)]) {
        for round in (0..ROUNDS).rev() {
            for &(weight, group) in groups
                .iter()
                .take_while(|group| group.0 > ENTRY_WEIGHT || round % 4 == 0)
            {
                let choice = self.below(group.choices() as u64) as usize;
                let manner = Manner {
                    follows: self.below(2) == 0,
                    exchanges: self.below(2) == 0,
                    rotation: self.below(7) as usize,
                };
                let warmth = 4 * (weight + BYTE_COST) * round * round / (ROUNDS * ROUNDS);
                let tolerance = 1 + self.below(warmth);
                self.try_change(group, choice, manner, tolerance);
            }
        }
    }

    fn restore(&mut self, homes: &[Option<Reg>]) {
        (0..homes.len()).for_each(|web| self.set_home(web, None));
        homes
            .iter()
            .enumerate()
            .for_each(|(web, &home)| self.set_home(web, home));
    }

    /// Keeps the change if it costs less than `tolerance` more.
    fn try_change(&mut self, group: Group, choice: usize, manner: Manner, tolerance: u64) {
        if self.prices.are_too_dear(self.placement) {
            return;
        }
        let mut wishes = match group.1 {
            None => vec![(group.0, Reg::ALL.get(choice).copied(), true)],
            Some(high) => {
                let halves = Pair::GENERAL.get(choice).and_then(|pair| pair.halves());
                vec![
                    (group.0, halves.map(|it| it[0]), true),
                    (high, halves.map(|it| it[1]), true),
                ]
            }
        };
        if wishes
            .iter()
            .all(|wish| self.placement.homes[wish.0] == wish.1)
        {
            return;
        }
        if self.rehome(&mut wishes, manner)
            && self
                .reprice()
                .is_some_and(|(old, new)| new < old + tolerance)
        {
            self.moved.clear();
        } else {
            let moved = std::mem::take(&mut self.moved);
            moved.iter().for_each(|&(web, _)| self.set_home(web, None));
            moved
                .iter()
                .for_each(|&(web, home)| self.set_home(web, home));
            self.repriced
                .iter()
                .for_each(|&(point, cost)| self.costs[point as usize] = cost);
        }
        self.repriced
            .drain(..)
            .for_each(|(point, _)| self.is_repriced[point as usize] = false);
    }

    /// Each wish is a web, a home, and whether it may push others aside to get there.
    fn rehome(&mut self, wishes: &mut Vec<(Web, Option<Reg>, bool)>, manner: Manner) -> bool {
        let longest = 4 * SPARSEST + 8 * self.placement.ranges[wishes[0].0].len();
        wishes.iter().for_each(|wish| self.lift(wish.0));
        let mut index = 0;
        while let Some(&(web, wanted, insists)) = wishes.get(index) {
            let old = self.moved[index].1;
            index += 1;
            if manner.follows && insists && wanted != old {
                for position in 0..self.related[web].len() {
                    let other = self.related[web][position];
                    let is_light = self.placement.ranges[other].len()
                        <= longest.min(SPARSEST * (self.placement.mentions[other].len() + 2));
                    if self.placement.homes[other] == old
                        && is_light
                        && !self.has_moved(other)
                        && wishes.len() < MOST_MOVED / 2
                    {
                        self.lift(other);
                        wishes.push((other, wanted, true));
                    }
                }
            }
            while let Some(other) = wanted
                .and_then(|reg| self.occupant(web, reg))
                .filter(|&other| insists && !self.has_moved(other))
            {
                if wishes.len() >= MOST_MOVED || self.placement.ranges[other].len() > longest {
                    return false;
                }
                self.lift(other);
                wishes.push((other, old, manner.exchanges && old.is_some()));
            }
            let others = Reg::ALL[1..]
                .iter()
                .cycle()
                .skip(manner.rotation)
                .take(if wanted.is_none() && insists { 0 } else { 6 });
            let home = wanted
                .into_iter()
                .chain(others.copied())
                .find(|&reg| self.occupant(web, reg).is_none());
            self.set_home(web, home);
        }
        true
    }

    fn has_moved(&self, web: Web) -> bool {
        self.moved.iter().any(|it| it.0 == web)
    }

    fn lift(&mut self, web: Web) {
        self.moved.push((web, self.placement.homes[web]));
        self.set_home(web, None);
    }

    /// A web that is in `reg` at some time when `web` is live.
    fn occupant(&self, web: Web, reg: Reg) -> Option<Web> {
        let occupants = self.placement.ranges[web]
            .iter()
            .map(|&point| self.placement.occupants[point as usize][reg as usize]);
        occupants
            .into_iter()
            .find(|&occupant| occupant != NO_WEB)
            .map(|occupant| occupant as Web)
    }

    fn set_home(&mut self, web: Web, home: Option<Reg>) {
        let old = std::mem::replace(&mut self.placement.homes[web], home);
        for (reg, occupant) in [(old, NO_WEB), (home, web as u32)] {
            if let Some(reg) = reg {
                self.placement.ranges[web].iter().for_each(|&point| {
                    self.placement.occupants[point as usize][reg as usize] = occupant
                });
            }
        }
    }

    /// The old and new costs of all that the change touches; `None` if it makes something impossible.
    fn reprice(&mut self) -> Option<(u64, u64)> {
        let (mut old, mut new) = (0, 0);
        for &(web, _) in self
            .moved
            .iter()
            .filter(|it| self.placement.homes[it.0] != it.1)
        {
            for &point in self.placement.mentions[web]
                .iter()
                .chain(&self.placement.ranges[web])
            {
                if !std::mem::replace(&mut self.is_repriced[point as usize], true) {
                    let cost = &mut self.costs[point as usize];
                    self.repriced.push((point, *cost));
                    old += *cost;
                    *cost = self.prices.of(self.placement, point as usize)?;
                    new += *cost;
                }
            }
        }
        Some((old, new))
    }
}
