//! `kiban plugin list`.

use std::io::Write;

use kiban_base::games::GameKind;
use kiban_runtime::config::Config;
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::{Ability, Algorithm, Place, Plugin, options};
use kiban_sdk::{OptionKind, OptionSpec};
use serde_json::{Value, json};

pub fn run(as_json: bool, config: &Config, out: &mut impl Write) -> anyhow::Result<()> {
    let (plugins, shadowed) = (config.catalog.plugins(), config.catalog.shadowed());
    let copies =
        |plugin: &Plugin| Vec::from_iter(shadowed.iter().filter(|it| it.name == plugin.name));
    if as_json {
        let list: Value = plugins.iter().map(|it| plugin_json(it, &copies(it), config)).collect();
        return Ok(writeln!(out, "{list:#}")?);
    }
    Ok(plugins.iter().try_for_each(|plugin| describe(plugin, &copies(plugin), config, out))?)
}

/// Why `algorithm` cannot start with the files that the config gives it. A model serves one game,
/// so it is enough that it starts in any. An outside engine is tried in the games that use it.
fn refusal(algorithm: &'static Algorithm, config: &Config) -> Option<String> {
    let names_file = |option: &'static OptionSpec| {
        option.kind == OptionKind::Path && config.value(algorithm, option) != option.default
    };
    let is_tried = |&game: &GameKind| {
        let mut used =
            [Ability::Play, Ability::Solve].into_iter().flat_map(|it| config.chosen(game, it));
        algorithm.options.iter().any(names_file)
            || algorithm.place == Place::OutsideEngine && used.any(|it| it.name == algorithm.name)
    };
    let games =
        algorithm.games.iter().filter_map(|name| GameKind::parse(name).ok()).filter(is_tried);
    let causes = games.map(|game| Engine::new(config.clone(), game).prepare(&[algorithm]).err());
    let cause = causes.collect::<Option<Vec<String>>>()?.into_iter().next()?;
    kiban_base::note!("kiban: warning: {cause}");
    Some(cause)
}

fn abilities(algorithm: &Algorithm) -> Vec<String> {
    Ability::ALL.iter().filter(|&&ability| algorithm.has(ability)).map(Ability::to_string).collect()
}

fn describe(
    plugin: &Plugin,
    shadowed: &[&Plugin],
    config: &Config,
    out: &mut impl Write,
) -> std::io::Result<()> {
    writeln!(out, "{} {} ({})", plugin.name, plugin.version, plugin.source)?;
    for Plugin { version, source, algorithms, .. } in shadowed {
        let name = &algorithms[0].name;
        let choice = if *version == plugin.version {
            String::new()
        } else {
            format!("; choose that as {name}@{version}")
        };
        writeln!(out, "  It shadows {} {version} ({source}){choice}", plugin.name)?;
    }
    for &algorithm in &plugin.algorithms {
        let (abilities, games) = (abilities(algorithm).join(", "), algorithm.games.join(", "));
        writeln!(out, "  {}: {} [{abilities}: {games}]", algorithm.name, algorithm.description)?;
        if let Some(cause) = refusal(algorithm, config) {
            writeln!(out, "    error: {cause}")?;
        }
        for option in &algorithm.options {
            let setting = format!("{} = {}", option.name, config.value(algorithm, option));
            let kind = options::describe(&option.kind);
            writeln!(out, "    {setting:<30} {} ({kind})", option.help)?;
        }
        for command in &algorithm.commands {
            let arguments =
                command.arguments.iter().map(|kind| format!(" {}", kind.to_uppercase()));
            let usage = format!("command {}{}", command.name, String::from_iter(arguments));
            writeln!(out, "    {usage:<30} {}", command.label)?;
        }
    }
    Ok(())
}

fn plugin_json(plugin: &Plugin, shadowed: &[&Plugin], config: &Config) -> Value {
    let algorithms = plugin.algorithms.iter().map(|&algorithm| {
        let mut value = json!({
            "name": algorithm.name,
            "description": algorithm.description,
            "games": algorithm.games,
            "abilities": abilities(algorithm),
            "options": algorithm.options.iter().map(option_json).collect::<Value>(),
            "commands": algorithm.commands.iter().map(|command| command.name.as_str()).collect::<Value>(),
        });
        if let Some(cause) = refusal(algorithm, config) {
            value["error"] = cause.into();
        }
        value
    });
    json!({
        "name": plugin.name,
        "version": plugin.version,
        "source": plugin.source,
        "shadowed": shadowed.iter().map(|it| json!({"version": it.version, "source": it.source})).collect::<Value>(),
        "algorithms": algorithms.collect::<Value>(),
    })
}

fn option_json(option: &OptionSpec) -> Value {
    let (kind, details) = match &option.kind {
        OptionKind::Bool => ("bool", json!({})),
        OptionKind::Int(range) => ("int", json!({"min": range.start(), "max": range.end()})),
        OptionKind::Float(range) => ("float", json!({"min": range.start(), "max": range.end()})),
        OptionKind::Choice(choices) => ("choice", json!({"choices": choices})),
        OptionKind::Path => ("path", json!({})),
        _ => ("string", json!({})),
    };
    let mut value = json!({"name": option.name, "help": option.help, "default": option.default});
    details.as_object().into_iter().flatten().for_each(|(key, it)| value[key] = it.clone());
    value["type"] = kind.into();
    value
}
