//! Packs, upgrades, removal and two versions of one plugin.

use std::io::Write;

use zip::write::SimpleFileOptions;

use crate::evaluators::with_evaluator;
use crate::support::{Home, assert_has};

const INSTALLED: &str = ".local/share/kiban/plugins";

/// A plugin in `sh` that always gives the same answer.
fn write_plugin(home: &Home, version: &str, answer: &str) {
    let algorithm = r#"{"name":"bot","games":["go"],"abilities":["play"]}"#;
    let script = format!(
        r#"echo '{{"type":"hello","protocol":1,"name":"bot","version":"{version}","algorithms":[{algorithm}]}}'
        while read -r call; do case $call in
            *'"type":"time"'*) ;;
            *'"type":"search"'*) echo '{{"type":"done","answers":{{"move":["{answer}"]}}}}' ;;
            *) echo '{{"type":"done"}}' ;;
        esac; done"#
    );
    home.write("bot/bot.sh", script);
    home.write("bot/kiban-plugin.toml", "version = 1\ncommand = ['sh', 'bot.sh']");
}

fn write_pack(home: &Home, name: &str, bytes: &[u8]) {
    let mut archive = zip::ZipWriter::new(std::fs::File::create(home.path("bad.zip")).unwrap());
    for (name, bytes) in [("kiban-pack.json", &br#"{"version":1,"name":"bot"}"#[..]), (name, bytes)]
    {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap();
}

#[test]
fn a_pack_installs_upgrades_and_is_removed_without_the_users_files() {
    let (author, user) = (Home::new(), Home::new());
    let install = format!("plugin install '{}'", author.path("bot.zip").display());
    let genmove = || user.answer("--algorithm bot", "genmove b\n");
    write_plugin(&author, "1.0", "A1");
    let old = author.write("bot/data/old.txt", "old");
    author.write("bot/.env", "secret");
    assert!(!author.output("plugin pack bot --out bot.zip").contains(".env"));
    assert_has(&user.output(&install), &["Installed", "kiban plugin remove bot"]);
    assert_has(&genmove(), &["= A1"]);

    user.write(&format!("{INSTALLED}/bot/learned.txt"), "mine");
    std::fs::remove_file(old).unwrap();
    write_plugin(&author, "2.0", "B2");
    author.output("plugin pack bot --out bot.zip");
    assert_has(&user.output(&install), &["Replaced"]);
    assert_has(&genmove(), &["= B2"]);
    assert!(!user.path(INSTALLED).join("bot/data/old.txt").exists());

    assert_has(&user.refusal("plugin remove bott"), &["did you mean 'bot'"]);
    assert_has(&user.refusal("plugin remove ../plugins"), &["unknown installed plugin"]);
    assert_has(&user.output("plugin remove bot"), &["Removed", "bot-1"]);
    assert_eq!(user.read(".local/share/kiban/removed/bot-1/learned.txt"), "mine");
    assert_eq!(user.path(INSTALLED).read_dir().unwrap().count(), 0);
}

#[test]
fn an_upgrade_moves_aside_what_the_plugin_has_learned() {
    let home = Home::new();
    write_plugin(&home, "1.0", "A1");
    home.write("bot/model", "first");
    let weights = home.write("bot/weights", "a file");
    home.output("plugin install bot");
    home.write(&format!("{INSTALLED}/bot/model"), "learned");
    home.write(&format!("{INSTALLED}/bot/notes"), "mine");

    write_plugin(&home, "2.0", "B2");
    home.write("bot/notes", "the author's");
    std::fs::remove_file(weights).unwrap();
    home.write("bot/weights/first", "a folder");
    assert_has(&home.output("plugin install bot"), &["Replaced", "removed/bot-1"]);
    let moved = |file| home.read(&format!(".local/share/kiban/removed/bot-1/{file}"));
    assert_eq!(["model", "notes"].map(moved), ["learned", "mine"]);
    assert_eq!(home.read(&format!("{INSTALLED}/bot/weights/first")), "a folder");
    assert!(!home.output("plugin install bot").contains("removed"));
}

#[test]
fn a_bad_pack_changes_nothing() {
    let home = Home::new();
    write_plugin(&home, "1.0", "A1");
    home.output("plugin install bot");
    let zeros = vec![0; 65 << 20];
    for (name, bytes, cause) in [
        ("plugin/../../escaped", &b"x"[..], "could lead outside"),
        ("/escaped", b"x", "could lead outside"),
        ("plugin\\..\\escaped", b"x", "could lead outside"),
        ("plugin/zeros", &zeros, "it unpacks to"),
        ("plugin/kiban-plugin.toml", b"version = 1\ncommand = ['false']", "cannot install"),
        ("libraries/plan9-mips/bot.so", b"x", "only for plan9-mips"),
    ] {
        write_pack(&home, name, bytes);
        assert_has(&home.refusal("plugin install bad.zip"), &[cause]);
        assert_eq!(home.path(INSTALLED).read_dir().unwrap().count(), 1);
    }
    home.write("bad.zip", "PK, and then nothing");
    assert_has(&home.refusal("plugin install bad.zip"), &["no zip archive"]);
    assert_has(&home.refusal("plugin pack bot --out bad.zip"), &["will not overwrite"]);
    assert_has(&home.answer("--algorithm bot", "genmove b\n"), &["= A1"]);
}

#[test]
fn a_pack_holds_a_library_for_each_system() {
    let home = with_evaluator("");
    home.write("net.dll", "for Windows");
    let packed = home.output("plugin pack net --out net.zip --library windows-aarch64=net.dll");
    assert_has(&packed, &["libraries/windows-aarch64/net.dll", "kiban_plugin_net"]);
    home.output("plugin install net.zip");
    assert_eq!(home.path(INSTALLED).read_dir().unwrap().count(), 1);
    assert_has(&home.output("plugin list"), &["[evaluate: shogi, go, renju, gdl]"]);
    home.output("plugin remove net");
    assert!(!home.output("plugin list").contains("net 0.1.0"));
}

#[test]
fn two_versions_play_each_other() {
    let home = Home::new();
    write_plugin(&home, "1.0", "resign");
    home.output("plugin install bot");
    write_plugin(&home, "2.0", "pass");
    let list = home.output("plugin list --plugin-dir bot");
    assert_has(&list, &["bot 2.0", "It shadows bot 1.0", "choose that as bot@1.0"]);
    let play = "match --plugin-dir bot --game go --engine bot --engine bot@1.0";
    assert_has(&home.output(play), &["bot vs bot@1.0: +2 =0 -0"]);
    assert_has(&home.refusal(&play.replace("1.0", "3")), &["1.0", "2.0"]);
}
