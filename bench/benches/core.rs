//! The rules and the tree search: `cargo bench -p kiban-bench`.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use kiban_alsb::mcts::{Mcts, RunLimits};
use kiban_alsb::{Policy, Uniform};
use kiban_game::{Game, Player, Rng, perft};
use kiban_go::{Go, playout};
use kiban_renju::Renju;
use kiban_shogi::Shogi;

const RENJU_MIDDLE_GAME: &str = "black=h8,i9,g7,j8,i7,g9,k9,f8 white=i8,h9,j10,f6,h7,j7,e9,g10";

fn start<G: Game>(setup: &str) -> G {
    G::from_setup(setup).expect("the setups here are valid")
}

fn rules(c: &mut Criterion) {
    let shogi: Shogi = start("");
    c.bench_function("shogi perft 3", |b| b.iter(|| perft(black_box(&shogi), 3)));
    let renju: Renju = start(RENJU_MIDDLE_GAME);
    let mut moves = Vec::new();
    c.bench_function("renju legal moves", |b| b.iter(|| black_box(&renju).legal_moves(&mut moves)));
    for size in [9, 19] {
        let empty: Go = start(&format!("size={size}"));
        let (mut board, mut rng) = (empty.board().clone(), Rng::new(1));
        c.bench_function(&format!("go playout {size}x{size}"), |b| {
            b.iter(|| {
                board.clone_from(empty.board());
                playout::uniform(&mut board, Player::BLACK, &mut rng, |_, _| {})
            });
        });
    }
}

fn uct<G: Game>(c: &mut Criterion, name: &str, setup: &str)
where
    Uniform: Policy<G>,
{
    const PLAYOUTS: u64 = 10_000;
    let game: G = start(setup);
    let mut mcts = Mcts::new(Uniform, 64, Rng::new(1)).expect("64 MiB are free");
    let mut group = c.benchmark_group(format!("uct {name}"));
    group.throughput(Throughput::Elements(PLAYOUTS)).sample_size(10);
    for threads in [1, 2] {
        let run = RunLimits { tuning: Policy::<G>::tuning(&Uniform), threads, playouts: PLAYOUTS };
        group.bench_function(format!("{threads} threads"), |b| {
            b.iter(|| {
                mcts.clear();
                mcts.run(&game, run, |_| true).playouts
            });
        });
    }
}

fn main() {
    let mut c = Criterion::default().configure_from_args();
    rules(&mut c);
    uct::<Go>(&mut c, "go 9x9", "size=9");
    uct::<Go>(&mut c, "go 19x19", "");
    uct::<Renju>(&mut c, "renju", "black=h8 white=i9");
    uct::<Shogi>(&mut c, "shogi", "");
    c.final_summary();
}
