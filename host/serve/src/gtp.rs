//! The GTP session.

mod analysis;
mod board;
mod clock;
mod command;
mod params;
mod score;
mod search;
mod session;
mod settings;

use cpu_time::ProcessTime;
use kiban_go::{Rule, handicap};
use kiban_protocol::gtp::Command;
use kiban_runtime::engine::{Engine, Work};

use self::board::Board;
use self::clock::Clocks;
use self::command::{Failure, Reply, colour, rest, word};
use self::session::Session;
use crate::connection::Connection;
use crate::identity::{NAME, VERSION};
use crate::katago::params::Params;

/// Lizzie reads `version` as Leela Zero's, and shows an error for anything below 0.15.
const LEELA_ZERO_VERSION: &str = "0.17";

type Handler = fn(&mut Session, &Command) -> Result<Reply, Failure>;

const COMMANDS: &[(&str, Handler)] = &[
    ("protocol_version", |_, _| Ok("2".to_owned().into())),
    // Lizzie shows a score only if the name starts with KataGo.
    ("name", |s, _| {
        Ok(format!("{}{NAME}", if s.params.stands_in { "KataGo-compatible " } else { "" }).into())
    }),
    ("version", |s, _| match s.params.stands_in {
        true => Ok(crate::katago::params::VERSION.to_owned().into()),
        false => Ok(format!("{LEELA_ZERO_VERSION} compatible, release {VERSION}").into()),
    }),
    ("help", |s, _| Ok(s.command_names().join("\n").into())),
    ("known_command", |s, c| {
        Ok(s.command_names().contains(&word(c, 0, "a command")?).to_string().into())
    }),
    ("list_commands", |s, _| Ok(s.command_names().join("\n").into())),
    ("quit", Session::game_over),
    ("boardsize", |s, c| s.new_board(Board::resized(&s.board, c, (c.args.len() > 1).into())?)),
    ("rectangular_boardsize", |s, c| s.new_board(Board::resized(&s.board, c, 1)?)),
    ("clear_board", |s, _| s.new_board(s.board.cleared())),
    ("loadsgf", Session::load_sgf),
    ("printsgf", |s, c| s.board.print_sgf(c).map(Reply::from)),
    ("komi", |s, c| s.board.set_komi(c).map(Reply::from)),
    ("kgs-rules", |s, c| s.board.set_rule(rest(c, "a rule")?.parse()?).map(Reply::from)),
    ("kata-set-rules", |s, c| {
        s.board.set_rule(Rule::of_katago(&rest(c, "a rule")?)?).map(Reply::from)
    }),
    ("kata-set-rule", |s, c| s.board.set_term(c).map(Reply::from)),
    ("get_komi", |s, _| Ok(s.board.komi().to_string().into())),
    ("set_position", |s, c| s.board.set_position(c).map(Reply::from)),
    ("clear_cache", Session::clear_cache),
    // Any command ends an analysis, and Lizzie sends this one.
    ("stop", |_, _| Ok(().into())),
    ("kata-get-param", Session::get_param),
    ("kata-set-param", Session::set_param),
    ("kata-get-params", Session::get_params),
    ("kata-set-params", Session::set_params),
    ("kata-list-params", Session::list_params),
    ("kata-get-rules", |s, _| Ok(s.board.game().rule().json().into())),
    ("fixed_handicap", |s, c| s.board.place_handicap(c, handicap::fixed).map(Reply::from)),
    ("place_free_handicap", |s, c| s.board.place_handicap(c, handicap::free).map(Reply::from)),
    ("set_free_handicap", |s, c| s.board.set_handicap(c).map(Reply::from)),
    ("play", |s, c| s.board.play(colour(c)?, word(c, 1, "a vertex")?).map(Reply::from)),
    ("undo", |s, _| s.board.undo().map(Reply::from)),
    ("showboard", |s, _| Ok(format!("\n{}", s.board.game()).into())),
    ("genmove", Session::generate),
    ("reg_genmove", Session::generate),
    ("kgs-genmove_cleanup", Session::generate),
    ("lz-genmove_analyze", Session::generate_with_analysis),
    ("lz-analyze", Session::analyse),
    ("kata-genmove_analyze", Session::generate_with_analysis),
    ("kata-search", Session::generate),
    ("kata-search_cancellable", Session::generate),
    ("kata-search_analyze", Session::generate_with_analysis),
    ("kata-search_analyze_cancellable", Session::generate_with_analysis),
    ("kata-analyze", Session::analyse),
    ("time_settings", |s, c| s.clocks.set_canadian(&c.args).map(Reply::from)),
    ("kgs-time_settings", |s, c| s.clocks.set_kgs(&c.args).map(Reply::from)),
    ("kata-time_settings", |s, c| s.clocks.set_katago(&c.args).map(Reply::from)),
    ("kata-list_time_settings", |_, _| Ok(clock::KATAGO_SYSTEMS.to_owned().into())),
    ("time_left", |s, c| s.clocks.set_left(colour(c)?, &c.args[1..]).map(Reply::from)),
    ("kgs-game_over", Session::game_over),
    ("final_score", Session::final_score),
    ("final_status_list", Session::final_status_list),
    ("cputime", |_, _| {
        Ok(format!("{:.3}", ProcessTime::try_now()?.as_duration().as_secs_f64()).into())
    }),
    ("kiban-game_over", Session::game_over_with_reward),
    ("kiban-algorithm", Session::algorithm),
    ("kiban-algorithms", Session::algorithms),
    ("kiban-set", Session::set),
    ("gogui-analyze_commands", Session::gogui_commands),
    // GoGui only asks whether this is known, and then interrupts with a comment.
    ("gogui-interrupt", |_, _| Ok(().into())),
    ("gogui-setup", |s, c| s.board.set_up(c).map(Reply::from)),
    ("gogui-setup_player", |s, c| s.board.set_turn(colour(c)?).map(Reply::from)),
];

pub fn serve(engine: Engine, gui: Connection, params: Params) {
    let (board, clocks) = (Board::under(engine.config.go_rule), Clocks::default());
    let mut session = Session { engine, gui, board, clocks, params, own_colour: None };
    session.notify_players(None, Work::Prepare);
    while let Some(line) = session.gui.next() {
        let command = Command::parse(&line.text);
        let reply = match (line.fault, &command) {
            (Some(fault), _) => Err(fault.into()),
            (None, Some(command)) => session.handle(command),
            (None, None) => continue,
        };
        let id = command.as_ref().and_then(|command| command.id);
        let succeeded = command.filter(|_| reply.is_ok());
        match reply {
            Ok(Reply::Sent) => {}
            Ok(Reply::Text(text)) => session.gui.respond(id, Ok(text)),
            Err(Failure(cause)) => session.gui.respond(id, Err(cause)),
        }
        match succeeded.as_ref().map_or("", |command| &command.name) {
            "quit" => return,
            "genmove" | "lz-genmove_analyze" | "kata-genmove_analyze" | "time_left" => {
                session.ponder()
            }
            _ => {}
        }
    }
    session.end_game(None);
}

impl Session {
    fn handle(&mut self, command: &Command) -> Result<Reply, Failure> {
        match COMMANDS.iter().find(|(name, _)| *name == command.name) {
            Some((_, handler)) => handler(self, command),
            None => self.plugin_command(command),
        }
    }

    fn command_names(&self) -> Vec<&str> {
        let own = COMMANDS.iter().map(|&(name, _)| name);
        own.chain(self.plugin_commands().map(|(_, command)| command.name.as_str())).collect()
    }
}
