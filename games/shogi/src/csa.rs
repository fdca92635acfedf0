//! CSA game records.

use kiban_game::SetupError;
use rsshogi::records::csa::export_csa;

use crate::kif::{Finished, failed, record};

/// The game as a `.csa` file of version 2.2.
pub fn write(finished: &Finished) -> Result<String, SetupError> {
    // A comma would start another statement, so a name gets the wide one.
    let names = finished.players.map(|name| name.replace(',', "，"));
    let finished = Finished { players: names.each_ref().map(String::as_str), ..*finished };
    export_csa(&record(&finished)?).map_err(|error| failed(&error))
}
