//! `kiban plugin list`.

use std::io::Write;

use kiban_runtime::config::Config;
use kiban_runtime::plugins::{Ability, Algorithm, Plugin, options};
use kiban_sdk::{OptionKind, OptionSpec};
use serde_json::{Value, json};

pub fn run(as_json: bool, config: &Config, out: &mut impl Write) -> anyhow::Result<()> {
    let plugins = config.catalog.plugins();
    if as_json {
        return Ok(writeln!(out, "{:#}", plugins.iter().map(plugin_json).collect::<Value>())?);
    }
    Ok(plugins.iter().try_for_each(|plugin| describe(plugin, config, out))?)
}

fn abilities(algorithm: &Algorithm) -> Vec<String> {
    Ability::ALL.iter().filter(|&&ability| algorithm.has(ability)).map(Ability::to_string).collect()
}

fn describe(plugin: &Plugin, config: &Config, out: &mut impl Write) -> std::io::Result<()> {
    writeln!(out, "{} {} ({})", plugin.name, plugin.version, plugin.source)?;
    for &algorithm in &plugin.algorithms {
        let (abilities, games) = (abilities(algorithm).join(", "), algorithm.games.join(", "));
        writeln!(out, "  {}: {} [{abilities}: {games}]", algorithm.name, algorithm.description)?;
        for option in &algorithm.options {
            let setting = format!("{} = {}", option.name, config.value(algorithm, option));
            writeln!(
                out,
                "    {setting:<30} {} ({})",
                option.help,
                options::describe(&option.kind)
            )?;
        }
    }
    Ok(())
}

fn plugin_json(plugin: &Plugin) -> Value {
    let algorithms = plugin.algorithms.iter().map(|algorithm| {
        json!({
            "name": algorithm.name,
            "description": algorithm.description,
            "games": algorithm.games,
            "abilities": abilities(algorithm),
            "options": algorithm.options.iter().map(option_json).collect::<Value>(),
            "commands": algorithm.commands.iter().map(|command| command.name.as_str()).collect::<Value>(),
        })
    });
    json!({
        "name": plugin.name,
        "version": plugin.version,
        "source": plugin.source.to_string(),
        "algorithms": algorithms.collect::<Value>(),
    })
}

fn option_json(option: &OptionSpec) -> Value {
    let mut value = json!({"name": option.name, "help": option.help, "default": option.default});
    value["type"] = json!(match &option.kind {
        OptionKind::Bool => "bool",
        OptionKind::Int(range) => {
            (value["min"], value["max"]) = (json!(range.start()), json!(range.end()));
            "int"
        }
        OptionKind::Float(range) => {
            (value["min"], value["max"]) = (json!(range.start()), json!(range.end()));
            "float"
        }
        OptionKind::Choice(choices) => {
            value["choices"] = json!(choices);
            "choice"
        }
        OptionKind::Path => "path",
        _ => "string",
    });
    value
}
