//! Checks a plugin's tables and copies what they declare.
//!
//! The `unsafe` here relies on the plugin's side of `kiban.h`: a pointer that is not null leads to
//! what its type says, and that lives, unchanged, as long as the process.
#![allow(unsafe_code, reason = "reading a plugin's C tables")]

use std::path::Path;

use kiban_abi as abi;
use kiban_abi::extension::Extension;
use kiban_abi::strings::{array, pointers, read_list};
use kiban_abi::{ABI_VERSION, extension, layout, strings};
use kiban_sdk::{Command, OptionKind, OptionSpec};

use super::instance::Tables;
use crate::plugins::declaration::{Ability, Algorithm, Place, Plugin, check_name};

/// Reads a plugin that is linked into the binary.
pub fn bundled(table: &'static abi::Plugin) -> Result<Plugin, String> {
    // SAFETY: the SDK built the table.
    unsafe { read(table, None) }
}

/// Reads the table of `library`, or of a bundled plugin.
///
/// # Safety
/// `table` is null or follows the module's rule.
pub unsafe fn read(table: *const abi::Plugin, library: Option<&Path>) -> Result<Plugin, String> {
    if table.is_null() {
        return Err("it failed to start".into());
    }
    // SAFETY: every version of the table starts with its size and its version.
    let [_, version] = unsafe { *table.cast::<[u32; 2]>() };
    if version != ABI_VERSION {
        let age = if version > ABI_VERSION { "too new: update Kiban" } else { "not valid" };
        return Err(format!("its ABI version {version} is {age} (this host speaks {ABI_VERSION})"));
    }
    // SAFETY: the module's rule.
    unsafe {
        let table = sized(table, "plugin")?;
        let layouts =
            table.extension.map(|find| find(layout::ID.as_ptr()).cast::<layout::Layouts>());
        // A bundled plugin shares the host's very types, so only a library can differ.
        if library.is_some()
            && let Some(layouts) = layouts.filter(|layouts| !layouts.is_null())
            && let Some(id) = sized(layouts, "layout")?.first_mismatch()
        {
            let id = id.to_string_lossy();
            return Err(format!(
                "its layout of {id} differs from this host's: rebuild it with the SDK"
            ));
        }
        let algorithms = pointers(table.algorithms).into_iter().map(|table| algorithm(table));
        let name = strings::read(table.name);
        check_name(&name)?;
        Ok(Plugin {
            name,
            version: strings::read(table.version),
            source: library.map_or("built-in".into(), |path| path.display().to_string()),
            algorithms: algorithms.collect::<Result<_, _>>()?,
        })
    }
}

/// The table at a pointer that is not null, if its leading size says that it is whole.
unsafe fn sized<T>(table: *const T, what: &str) -> Result<&'static T, String> {
    // SAFETY: the module's rule; every table starts with its size.
    let size = unsafe { *table.cast::<u32>() };
    if size < abi::size::<T>() {
        return Err(format!("its {what} table has {size} bytes, not {}", abi::size::<T>()));
    }
    // SAFETY: the module's rule, and the table is large enough.
    Ok(unsafe { &*table })
}

unsafe fn extension<E: Extension>(core: &abi::Algorithm) -> Result<Option<&'static E>, String> {
    // SAFETY: the module's rule; `Extension` ties the id to the type.
    unsafe {
        let table = core.extension.map(|find| find(core, E::ID.as_ptr()).cast::<E>());
        let table = table.filter(|table| !table.is_null());
        table.map(|table| sized(table, &E::ID.to_string_lossy())).transpose()
    }
}

unsafe fn algorithm(table: *const abi::Algorithm) -> Result<&'static Algorithm, String> {
    // SAFETY: the module's rule.
    unsafe {
        let core = sized(table, "algorithm")?;
        let name = strings::read(core.name);
        let (Some(create), Some(destroy), Some(configure)) =
            (core.create, core.destroy, core.configure)
        else {
            return Err(format!("{name} lacks create, destroy or configure"));
        };
        let tables = Tables {
            core,
            create,
            destroy,
            configure,
            play: extension(core)?,
            solve: extension(core)?,
            train: extension(core)?,
            commands: extension(core)?,
            ownership: extension(core)?,
            evaluate: extension(core)?,
        };
        let commands = tables.commands.map_or(&[][..], |table| array(table.commands, table.count));
        let command = |table: &extension::Command| Command {
            name: strings::read(table.name),
            label: strings::read(table.label),
            arguments: read_list(table.arguments),
            shows: strings::read(table.shows),
        };
        let options = array(core.options, core.option_count).iter().map(|table| option(table));
        let algorithm = Algorithm {
            name,
            description: strings::read(core.description),
            games: read_list(core.games),
            abilities: Ability::ALL.into_iter().filter(|&it| offers(tables, it)).collect(),
            options: options.collect::<Result<_, _>>()?,
            commands: commands.iter().map(command).collect(),
            place: Place::InProcess,
            factory: Box::new(tables),
        };
        algorithm.accept()
    }
}

fn offers(tables: Tables, ability: Ability) -> bool {
    let Tables { play, solve, train, ownership, evaluate, .. } = tables;
    match ability {
        Ability::Play => play.is_some(),
        Ability::Analyse => play.is_some_and(|play| play.flags & extension::PLAY_ANALYSES != 0),
        Ability::Solve => solve.is_some(),
        Ability::Train => train.is_some(),
        Ability::Ownership => ownership.is_some(),
        Ability::Evaluate => evaluate.is_some(),
        Ability::Borrow => play.is_some_and(|play| play.flags & extension::PLAY_BORROWS != 0),
    }
}

unsafe fn option(table: &abi::OptionSpec) -> Result<OptionSpec, String> {
    let texts = [table.name, table.help, table.default_value];
    // SAFETY: the module's rule.
    let ([name, help, default], choices) =
        unsafe { (texts.map(|it| strings::read(it)), read_list(table.choices)) };
    let kind = match table.kind {
        abi::OPTION_BOOL => OptionKind::Bool,
        abi::OPTION_INT => OptionKind::Int(table.min as i64..=table.max as i64),
        abi::OPTION_FLOAT => OptionKind::Float(table.min..=table.max),
        abi::OPTION_CHOICE => OptionKind::Choice(choices),
        abi::OPTION_STRING => OptionKind::Text,
        abi::OPTION_PATH => OptionKind::Path,
        other => return Err(format!("the option {name} has the unknown kind {other}")),
    };
    Ok(OptionSpec { name, help, default, kind })
}
