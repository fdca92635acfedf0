//! UCT on the machine's lanes. Every playout starts at the root; the tree picks its first moves
//! and the policy the rest.

use kiban_game::Rng;
use kiban_gdl::{Driver, LANES, Runner, State, Turn};

use super::GdlSearch;
use super::policy::Sampler;
use super::tree::{Link, NONE, ROOT, Step, Tree};

/// Playouts under way cannot learn from each other. So beyond one for each move at the root, there
/// is only one for every this many that have ended.
const ENDED_FOR_EACH_RUNNING: u64 = 8;

/// Counts are 32 bits wide.
const MAX_PLAYOUTS: u64 = 1 << 31;

#[derive(Clone, Copy, Default)]
enum Place {
    #[default]
    Root,
    /// Just past a link, and whether it was new.
    After(Link, bool),
    /// Beyond the tree, which it left by this link.
    Outside(Link),
}

#[derive(Clone, Default)]
struct Lane {
    place: Place,
    path: Vec<Step>,
}

struct Uct<'a> {
    gdl_search: &'a GdlSearch<'a>,
    rng: &'a mut Rng,
    tree: Tree,
    sampler: Sampler,
    lanes: Vec<Lane>,
    certain: Vec<u8>,
    begun: u64,
    ended: u64,
}

pub fn search(
    gdl_search: &GdlSearch,
    runner: &mut Runner,
    state: &State,
    rng: &mut Rng,
) -> kiban_gdl::Result<Tree> {
    let (tree, sampler, lanes) =
        (Tree::default(), Sampler::default(), vec![Lane::default(); LANES]);
    let mut uct =
        Uct { gdl_search, rng, tree, sampler, lanes, certain: Vec::new(), begun: 0, ended: 0 };
    runner.run(state, &mut uct)?;
    Ok(uct.tree)
}

impl Driver for Uct<'_> {
    fn reads_state(&self) -> bool {
        self.gdl_search.weights.is_some()
    }

    fn begin(&mut self, lane: usize) -> bool {
        let most_running = (self.tree.width() as u64).max(self.ended / ENDED_FOR_EACH_RUNNING);
        let is_wanted = self.begun < self.gdl_search.playouts.min(MAX_PLAYOUTS)
            && self.begun - self.ended < most_running;
        self.begun += u64::from(is_wanted);
        self.lanes[lane].place = Place::Root;
        self.lanes[lane].path.clear();
        is_wanted
    }

    #[inline(always)]
    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]) {
        let Self { gdl_search, rng, tree, .. } = self;
        let Lane { place, path } = &mut self.lanes[lane];
        let node = match *place {
            Place::Outside(_) => NONE,
            Place::Root if tree.is_empty() => tree.grow(None, turn, picks.len()),
            Place::Root => ROOT,
            Place::After(link, is_new) => {
                *place = Place::Outside(link);
                match tree.child(link) {
                    _ if is_new || tree.proof(link).is_some() => NONE,
                    NONE if tree.bytes() < gdl_search.bytes => {
                        tree.grow(Some(link), turn, picks.len())
                    }
                    child => child,
                }
            }
        };
        if node == NONE {
            return self.sampler.draw(gdl_search.weights, turn, rng, picks, None);
        }
        let (link, is_new) = tree.select(node, gdl_search.exploration, rng, picks, path);
        *place = Place::After(link, is_new);
    }

    fn end(&mut self, lane: usize, goals: &[u8]) {
        self.ended += 1;
        let Lane { place, path } = &self.lanes[lane];
        match *place {
            // A lane cannot be cut short, so a playout through a proved move is overruled here.
            Place::After(link, _) | Place::Outside(link)
                if let Some(proof) = self.tree.proof(link) =>
            {
                proof.clone_into(&mut self.certain);
                self.tree.back_up(path, &self.certain);
            }
            Place::After(Link::Edge(_), _) if self.gdl_search.proves => {
                self.tree.back_up(path, goals);
                self.tree.prove(path, goals);
            }
            _ => self.tree.back_up(path, goals),
        }
    }

    fn gives_up(&mut self) -> bool {
        self.tree.is_settled || (self.gdl_search.stop)()
    }
}
