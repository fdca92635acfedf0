//! The findings as JSON and as text, and the verdict.

use kiban_shogi::mate::{ATTACKER, Board, Frame, Hand, Kind, Move, bit};
use serde_json::{Value, json};

use crate::findings::{Branch, CookKind, Findings};
use crate::intended::Intended;

/// Composers let a defence be this much longer than the main line, if it leaves pieces over.
const TOLERATED_PLIES: usize = 2;

/// A problem with its main line and its findings.
pub struct Report<'a> {
    /// How the problem is set.
    pub frame: Frame,
    /// The board at the start.
    pub start: &'a Board,
    /// The main line.
    pub main: &'a [Move],
    /// The number of pieces in the attacker's hand at its end.
    pub pieces_left: u32,
    /// Whether it is proved to be the line that a composer would give.
    pub is_proved: bool,
    /// What is known of the line in the problem's file.
    pub intended: &'a Intended,
    /// The rest.
    pub findings: &'a Findings,
}

impl Report<'_> {
    fn flaws(&self) -> Vec<&'static str> {
        let Findings { cooks, variations, variations_complete, .. } = self.findings;
        let is_too_long = |variation: &Branch| {
            let slack = if variation.leftover == Hand::EMPTY { 0 } else { TOLERATED_PLIES };
            variation.line.len() > self.main.len() + slack
        };
        let is_tidy = |it: &Branch| it.line.len() == self.main.len() && it.leftover == Hand::EMPTY;
        let flaws = [
            (cooks.iter().any(|(kind, _)| *kind == CookKind::Real), "it is cooked"),
            (*variations_complete && variations.iter().any(is_too_long), "a variation is too long"),
            (self.pieces_left > 0 && !variations.iter().any(is_tidy), "pieces are left over"),
        ];
        let flaws = flaws.into_iter().filter(|&(is_so, _)| is_so && self.is_proved).map(|it| it.1);
        let is_wrong = matches!(self.intended, Intended::Fails(_));
        is_wrong.then_some("the file's own line does not mate").into_iter().chain(flaws).collect()
    }

    fn verdict(&self) -> &'static str {
        let is_settled = self.findings.cooks_complete
            && self.findings.variations_complete
            && self.is_proved
            && *self.intended != Intended::Unproved;
        match self.flaws()[..] {
            [] if is_settled => "sound",
            [] => "not settled",
            _ => "flawed",
        }
    }

    fn json(&self, branch: &Branch) -> Value {
        json!({
            "ply": branch.ply,
            "move": self.frame.usi(branch.mv),
            "length": branch.line.len(),
            "line": self.frame.usi_line(&branch.line),
            "leftover": branch.leftover.spelled(Kind::letter),
        })
    }

    /// Adds the fields to a result's JSON object.
    pub fn add_to(&self, details: &mut Value) {
        let findings = self.findings;
        let (last, earlier): (Vec<_>, Vec<_>) =
            findings.cooks.iter().partition(|it| it.0 == CookKind::LastMove);
        let entry = |(kind, cook): &(CookKind, Branch)| {
            let mut entry = self.json(cook);
            entry["kind"] = kind.names()[0].into();
            entry["tolerated"] = (*kind != CookKind::Real).into();
            entry
        };
        details["cooks"] = earlier.into_iter().map(entry).collect();
        details["other_last_moves"] = last.into_iter().map(entry).collect();
        details["cooks_complete"] = findings.cooks_complete.into();
        details["variations"] = findings.variations.iter().map(|it| self.json(it)).collect();
        if let Some((pieces, is_complete)) = &findings.unneeded {
            details["unneeded"] = pieces.iter().map(|&at| self.frame.square(at).to_usi()).collect();
            details["unneeded_complete"] = (*is_complete).into();
        }
        match self.intended {
            Intended::Mates(line) => details["intended_line"] = self.frame.usi_line(line).into(),
            Intended::Fails(cause) => details["intended_error"] = cause.as_str().into(),
            Intended::Absent | Intended::Unproved => {}
        }
        details["verdict"] = self.verdict().into();
    }

    fn sentence(&self, label: &str, branch: &Branch) -> String {
        let (ply, plies) = (branch.ply, branch.line.len());
        let mut text = format!("{label}: {ply}.{}, mate in {plies}", branch.name);
        if branch.leftover != Hand::EMPTY {
            text += &format!(" with {} over", branch.leftover.spelled(Kind::kanji));
        }
        format!("{text}\n  {}\n", self.frame.line_notation(self.start, &branch.line).join(" "))
    }

    /// The findings for a person to read, ending with the verdict.
    pub fn text(&self) -> String {
        let findings = self.findings;
        let mut text = match self.intended {
            Intended::Absent => String::new(),
            Intended::Mates(line) => {
                let names = self.frame.line_notation(self.start, line).join(" ");
                format!("The file's own line mates in {}: {names}\n", line.len())
            }
            Intended::Fails(cause) => format!("The file's own line does not mate: {cause}.\n"),
            Intended::Unproved => "The file's own line is not proved to force mate.\n".into(),
        };
        let (last, earlier): (Vec<_>, Vec<_>) =
            findings.cooks.iter().partition(|it| it.0 == CookKind::LastMove);
        earlier.iter().for_each(|(kind, cook)| text += &self.sentence(kind.names()[1], cook));
        if !last.is_empty() {
            let names = Vec::from_iter(last.iter().map(|(_, cook)| cook.name.as_str()));
            text += &format!("{}: {}\n", CookKind::LastMove.names()[1], names.join(" "));
        }
        if !findings.cooks_complete {
            text += "The search for cooks did not finish.\n";
        } else if findings.cooks.iter().all(|(kind, _)| *kind != CookKind::Real) {
            text += "No cook.\n";
        }
        for variation in findings.variations.iter().filter(|it| it.line.len() >= self.main.len()) {
            let is_longer = variation.line.len() > self.main.len();
            let label = if is_longer { "Longer variation" } else { "Equally long variation" };
            text += &self.sentence(label, variation);
        }
        if !findings.variations_complete {
            text += "The lengths of the variations are not all proved.\n";
        }
        if let Some((pieces, is_complete)) = &findings.unneeded {
            for &square in pieces {
                let is_attackers = self.start.pieces(ATTACKER) & bit(square) != 0;
                let owner = if is_attackers { "attacker" } else { "defender" };
                let square = self.frame.square_name(square);
                text += &format!("Not needed: the {owner}'s piece on {square}\n");
            }
            if !is_complete {
                text += "Not every piece is proved to be needed.\n";
            }
        }
        if !self.is_proved {
            text += "The main line is not proved to be the composer's.\n";
        }
        match self.verdict() {
            "flawed" => {
                text + &format!("Verdict: flawed, because {}.\n", self.flaws().join(" and "))
            }
            verdict => text + &format!("Verdict: {verdict}.\n"),
        }
    }
}
