//! `kiban.rules/1`: the host's rules, lent to plugins.
//!
//! The functions rely on the plugin's side of `kiban.h`: a board came from `open`, is not closed,
//! and is in one call at a time; and every other pointer is valid during the call.
#![allow(unsafe_code, reason = "callbacks through the ABI")]

use std::ffi::CStr;

use kiban_abi as abi;
use kiban_abi::rules::{Board, ID, Rules};
use kiban_abi::strings::{List, read};
use kiban_abi::{Str, StrList};
use kiban_base::games::{Referee, referee};
use kiban_game::Player;
use kiban_sdk::Position;

static RULES: Rules =
    Rules { size: abi::size::<Rules>(), open, close, turn, moves, make, unmake, result };

/// The host's extension with this id, or null.
pub unsafe extern "C" fn extension(id: Str) -> *const abi::Void {
    // SAFETY: the module's rule.
    let is_ours = !id.is_null() && unsafe { CStr::from_ptr(id) } == ID;
    if is_ours { std::ptr::from_ref(&RULES).cast() } else { std::ptr::null() }
}

struct Level {
    state: Box<dyn Referee>,
    /// The list that the plugin was given, and its length.
    moves: Option<(List, u32)>,
}

/// The present position, and those before it.
struct Stack {
    top: Level,
    below: Vec<Level>,
}

unsafe fn stack<'a>(board: *mut Board) -> &'a mut Stack {
    // SAFETY: the module's rule; `open` put a `Stack` there.
    unsafe { &mut *board.cast() }
}

unsafe extern "C" fn open(position: *const abi::Position) -> *mut Board {
    // SAFETY: the module's rule.
    let Some(position) = (unsafe { position.as_ref().map(|table| Position::of_table(table)) })
    else {
        return std::ptr::null_mut();
    };
    let stack = |state| {
        Box::into_raw(Box::new(Stack { top: Level { state, moves: None }, below: Vec::new() }))
    };
    referee(&position).map_or(std::ptr::null_mut(), stack).cast()
}

unsafe extern "C" fn close(board: *mut Board) {
    if !board.is_null() {
        // SAFETY: the module's rule.
        drop(unsafe { Box::from_raw(board.cast::<Stack>()) });
    }
}

unsafe extern "C" fn turn(board: *mut Board) -> u32 {
    // SAFETY: the module's rule.
    unsafe { stack(board) }.top.state.turn().0.into()
}

unsafe extern "C" fn moves(board: *mut Board, count: *mut u32) -> StrList {
    // SAFETY: the module's rule.
    let (Level { state, moves }, count) = unsafe { (&mut stack(board).top, count.as_mut()) };
    let (list, length) = moves.get_or_insert_with(|| {
        let texts = if state.reward(Player::BLACK).is_some() { Vec::new() } else { state.moves() };
        (List::new(&texts), texts.len() as u32)
    });
    count.into_iter().for_each(|count| *count = *length);
    list.as_ptr()
}

unsafe extern "C" fn make(board: *mut Board, text: Str) -> bool {
    // SAFETY: the module's rule.
    let (text, Stack { top, below }) = unsafe { (read(text), stack(board)) };
    let next = top.state.after(&text);
    next.map(|state| below.push(std::mem::replace(top, Level { state, moves: None }))).is_some()
}

unsafe extern "C" fn unmake(board: *mut Board) -> bool {
    // SAFETY: the module's rule.
    let Stack { top, below } = unsafe { stack(board) };
    below.pop().map(|level| *top = level).is_some()
}

unsafe extern "C" fn result(board: *mut Board, role: u32, reward: *mut f64) -> bool {
    // SAFETY: the module's rule.
    let (Stack { top, .. }, out) = unsafe { (stack(board), reward.as_mut()) };
    let reward = top.state.reward(Player(role as u8));
    out.zip(reward).into_iter().for_each(|(out, reward)| *out = reward);
    reward.is_some()
}
