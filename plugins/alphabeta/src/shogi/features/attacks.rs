//! The features of what attacks what: the king's surroundings, threats to pieces, and room to move.

use kiban_game::bits;
use kiban_shogi::mate::{ALL, ATTACKER, Bits, Board, DEFENDER, Kind, Square, ZONE};
use kiban_shogi::mate::{attacks, bit, reach, squares};
use kiban_shogi::play::{Control, turned};

use super::neighbourhood::{RING, around, offset};
use super::numbers::{
    ATTACKED, ATTACKERS, CONTESTS, DROP_CHECK, ESCAPES, GUARDED, INVASION, MOBILITIES, MOBILITY,
    PAWN_DROP, SLIDER_CHECK, SPACE, THREAT, gait, movement,
};
use super::pieces::is_mirrored;

/// The last square of every file.
const LAST_RANK: Bits = (ALL / 0x1ff) << 8;
/// The bishops and rooks of a set.
const MAJORS: usize = 4;

/// By whether the ranks are seen reversed, whether the files are, and bit of the king's
/// neighbourhood: the square's place among the 25.
static PLACES: [[[u8; 64]; 2]; 2] = {
    let (mut places, mut entry) = ([[[0; 64]; 2]; 2], 0);
    while entry < 4 * 64 {
        let (ranks, files, (across, along)) = (entry / 128, entry / 64 % 2, offset(entry % 64));
        places[ranks][files][entry % 64] =
            (12 + 5 * [across, -across][files] + [along, -along][ranks]) as u8;
        entry += 1;
    }
    places
};

/// What one side attacks.
pub struct Attacks {
    pub control: Control,
    by_lances: Bits,
    /// Horses count as bishops, and dragons as rooks.
    by_bishops: Bits,
    by_rooks: Bits,
    /// The kind of each bishop and rook, and what it attacks.
    majors: [(Kind, Bits); MAJORS],
    major_count: usize,
}

impl Attacks {
    #[inline(always)]
    pub fn of(board: &Board, side: usize) -> Self {
        let (mut by_lances, mut by_bishops, mut by_rooks) = (0, 0, 0);
        let (mut majors, mut major_count) = ([(Kind::NONE, 0); MAJORS], 0);
        let control = Control::with_sliders(
            board,
            side,
            #[inline(always)]
            |slider, at, reached| {
                match slider {
                    Kind::LANCE => return by_lances |= reached,
                    Kind::BISHOP => by_bishops |= reached,
                    _ => by_rooks |= reached,
                }
                majors[major_count % MAJORS] = (board.kind_at(at), reached);
                major_count += 1;
            },
        );
        Self { control, by_lances, by_bishops, by_rooks, majors, major_count }
    }
}

/// The position as the player who is `SIDE` on the board judges it.
pub struct View<'a, const SIDE: usize> {
    board: &'a Board,
    ours: &'a Attacks,
    theirs: &'a Attacks,
    king: Square,
    /// The squares next to the king.
    ring: Bits,
}

impl<'a, const SIDE: usize> View<'a, SIDE> {
    /// `attacks` are by side.
    #[inline(always)]
    pub fn new(board: &'a Board, attacks: &'a [Attacks; 2]) -> Self {
        let king = board.king_or_home(SIDE);
        let ring = reach(SIDE, king)[Kind::KING.index()];
        Self { board, ours: &attacks[SIDE], theirs: &attacks[SIDE ^ 1], king, ring }
    }

    /// Hands `add` all the features.
    #[inline(always)]
    pub fn for_each(&self, mut add: impl FnMut(usize)) {
        self.surroundings(&mut add);
        self.threats(&mut add);
        self.pawn_drops(&mut add);
        self.checks(&mut add);
        self.room(&mut add);
    }

    #[inline(always)]
    fn seen(square: Square) -> Square {
        if SIDE == ATTACKER { square } else { turned(square) }
    }

    #[inline(always)]
    fn contest(&self, at: Square) -> usize {
        3 * self.ours.control.count(at) + self.theirs.control.count(at)
    }

    #[inline(always)]
    fn enemies(&self, kind: Kind) -> Bits {
        self.board.pieces(SIDE ^ 1) & self.board.moving_like(kind)
    }

    /// The squares next to the king, and those beyond them that the enemy attacks.
    #[inline(always)]
    fn surroundings(&self, add: &mut impl FnMut(usize)) {
        let (board, king, ours, theirs) =
            (self.board, self.king, self.ours.control, self.theirs.control);
        let (own, enemy) = (around(king, board.pieces(SIDE)), around(king, board.pieces(SIDE ^ 1)));
        let (guarded, well_guarded) = (around(king, ours.once), around(king, ours.twice));
        let (attacked, besieged) = (around(king, theirs.once), around(king, theirs.twice));
        let places = &PLACES[SIDE][SIDE ^ usize::from(is_mirrored(Self::seen(king)))];
        for bit in bits(around(king, ALL) & RING | attacked) {
            let is = |word: u64| (word >> bit & 1) as usize;
            let contest = 3 * (is(guarded) + is(well_guarded)) + is(attacked) + is(besieged);
            let holder = is(own) + 2 * is(enemy);
            add(GUARDED + (3 * usize::from(places[bit % 64]) + holder) * CONTESTS + contest);
        }
    }

    /// The own pieces under attack.
    #[inline(always)]
    fn threats(&self, add: &mut impl FnMut(usize)) {
        let Attacks { by_lances, by_bishops, .. } = *self.theirs;
        for at in squares(self.board.pieces(SIDE) & self.theirs.control.once) {
            let kind = self.board.kind_at(at);
            let steps = |kind: Kind| reach(SIDE, at)[kind.index()] & self.enemies(kind);
            let attackers = u32::from(steps(Kind::PAWN) != 0)
                | u32::from(by_lances & bit(at) != 0) << 1
                | u32::from(steps(Kind::KNIGHT) != 0) << 2
                | u32::from(steps(Kind::SILVER) != 0) << 3
                | u32::from(steps(Kind::GOLD) != 0) << 4
                | u32::from(by_bishops & bit(at) != 0) << 5
                | 1 << (ATTACKERS - 1);
            let cheapest = attackers.trailing_zeros() as usize;
            let is_guarded = (self.ours.control.once | self.ring) & bit(at) != 0;
            add(ATTACKED + movement(kind.index()) * CONTESTS + self.contest(at));
            add(THREAT + 2 * (gait(kind) * ATTACKERS + cheapest) + usize::from(is_guarded));
        }
    }

    /// The own pieces, pawns apart, that a pawn from the enemy's hand could attack.
    #[inline(always)]
    fn pawn_drops(&self, add: &mut impl FnMut(usize)) {
        let (board, pawns) = (self.board, self.enemies(Kind::PAWN));
        // Subtracting a file's pawn borrows the file's last bit.
        let open = (LAST_RANK - if SIDE == ATTACKER { pawns } else { pawns >> 1 }) & LAST_RANK;
        let posts = (open | (open - (open >> 8))) & !board.occupied();
        let hit =
            if SIDE == ATTACKER { (posts & !LAST_RANK) << 1 } else { (posts >> 1) & !LAST_RANK };
        let hit = if board.hand(SIDE ^ 1).count(Kind::PAWN) > 0 { hit } else { 0 };
        for at in squares(hit & board.pieces(SIDE) & !board.moving_like(Kind::PAWN)) {
            let post = if SIDE == ATTACKER { at - 1 } else { at + 1 };
            add(PAWN_DROP + gait(board.kind_at(at)) * CONTESTS + self.contest(post));
        }
    }

    /// The checks that the enemy could give by a drop, or by moving a bishop or a rook.
    #[inline(always)]
    fn checks(&self, add: &mut impl FnMut(usize)) {
        let (board, ring, theirs) = (self.board, self.ring, self.theirs.control);
        let (occupied, from_king) = (board.occupied(), reach(SIDE, self.king));
        let escapes = (ring & !board.pieces(SIDE) & !theirs.once).count_ones() as usize;
        let escapes = escapes.min(ESCAPES - 1);
        let diagonals = attacks(SIDE, Kind::BISHOP, self.king, occupied);
        let lines = attacks(SIDE, Kind::ROOK, self.king, occupied);
        let unguarded = !self.ours.control.once;
        let safe = unguarded & (!ring | theirs.once);
        for kind in [Kind::LANCE, Kind::KNIGHT, Kind::SILVER, Kind::GOLD, Kind::BISHOP, Kind::ROOK]
        {
            let posts = from_king[kind.index()] & !occupied;
            let posts = if kind == Kind::KNIGHT { posts } else { posts & (diagonals | lines) };
            let safety = usize::from(posts & (safe | theirs.once) != 0)
                + usize::from(posts & safe != 0)
                + usize::from(posts & safe & ring != 0);
            let is_held = usize::from(board.hand(SIDE ^ 1).count(kind) > 0);
            add(DROP_CHECK + (4 * (2 * kind.index() + is_held) + safety) * ESCAPES + escapes);
        }
        // A piece that moves next to the king needs another one to back it up.
        let (free, safe) = (!board.pieces(SIDE ^ 1), unguarded & (!ring | theirs.twice));
        let safety = |posts: Bits| usize::from(posts != 0) + usize::from(posts & safe != 0);
        let by_bishops = safety(self.theirs.by_bishops & diagonals & free);
        let by_rooks = safety(self.theirs.by_rooks & lines & free);
        add(SLIDER_CHECK + (3 * by_bishops + by_rooks) * ESCAPES + escapes);
    }

    /// Where the own bishops and rooks can go, and where the enemy can enter the own camp.
    #[inline(always)]
    fn room(&self, add: &mut impl FnMut(usize)) {
        let (board, ours, theirs) = (self.board, self.ours, self.theirs);
        let safe = !board.pieces(SIDE) & !theirs.control.once;
        for &(kind, reached) in &ours.majors[..ours.major_count.min(MAJORS)] {
            add(MOBILITY + gait(kind) * MOBILITIES + (reached & safe).count_ones() as usize);
        }
        add(SPACE + ours.control.once.count_ones() as usize);

        let camp = ZONE[if SIDE == ATTACKER { DEFENDER } else { ATTACKER }];
        let weak = camp
            & !board.pieces(SIDE ^ 1)
            & !self.ring
            & (theirs.control.once & !ours.control.once
                | theirs.control.twice & !ours.control.twice);
        let (pawns, open) = (self.enemies(Kind::PAWN), weak & !ours.control.once);
        let by_pawns = if SIDE == ATTACKER { pawns << 1 } else { pawns >> 1 };
        let entries = usize::from(weak & by_pawns != 0)
            + 2 * usize::from(open & theirs.by_bishops != 0)
            + 4 * usize::from(open & theirs.by_rooks != 0);
        add(INVASION + 6 * entries + (weak.count_ones() as usize).min(5));
    }
}
