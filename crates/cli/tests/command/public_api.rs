//! `api/flags.txt` lists every command and flag, so that no change to them goes unseen.

use clap::{Arg, Command};

use crate::listing::assert_is_listed;

/// Its spellings and what it takes, as in `--output, -o <FILE> [default: a]`.
fn described(argument: &Arg) -> String {
    let longs = argument.get_long().into_iter().chain(argument.get_all_aliases().unwrap_or_default());
    let shorts = argument.get_short().into_iter().chain(argument.get_all_short_aliases().unwrap_or_default());
    let flags: Vec<String> =
        longs.map(|long| format!("--{long}")).chain(shorts.map(|short| format!("-{short}"))).collect();
    let mut words = vec![argument.get_index().map_or(flags.join(", "), |index| format!("#{index}"))];
    let count = argument.get_num_args().unwrap();
    if count.takes_values() {
        let names = argument.get_value_names().unwrap_or_default();
        words.extend(names.iter().map(|name| format!("<{name}>")));
        if (count.min_values(), count.max_values()) != (1, 1) {
            words.push(format!("[count: {count}]"));
        }
        words.extend(matches!(argument.get_action(), clap::ArgAction::Append).then(|| "[repeats]".into()));
        words.extend(argument.get_value_delimiter().map(|sign| format!("[split at {sign:?}]")));
        let values = argument.get_possible_values();
        let values = values.iter().flat_map(|value| value.get_name_and_aliases()).map(str::to_owned);
        let defaults = argument.get_default_values().iter().map(|value| value.to_string_lossy().into());
        for (label, list) in [("values", Vec::from_iter(values)), ("default", Vec::from_iter(defaults))] {
            words.extend((!list.is_empty()).then(|| format!("[{label}: {}]", list.join(" "))));
        }
    }
    words.extend(argument.is_required_set().then(|| "[required]".into()));
    words.join(" ")
}

fn paragraph(command: &Command) -> String {
    let name = command.get_name();
    let flags = command.get_arguments().filter(|argument| !argument.is_hide_set()).map(described);
    let aliases = command.get_all_aliases().map(|alias| format!("[alias: {alias}]"));
    let mut lines: Vec<String> = flags.chain(aliases).map(|line| format!("{name} {line}\n")).collect();
    lines.sort();
    lines.concat()
}

#[test]
fn the_commands_and_flags_are_those_that_are_listed() {
    let mut parser = fractal_flames_cli::parser();
    parser.build();
    let mut commands: Vec<String> =
        parser.get_subcommands().map(paragraph).filter(|lines| !lines.is_empty()).collect();
    commands.sort();
    let about = "The flags of each command of `flames`. #N is the Nth argument that has no flag.";
    assert_is_listed("flags.txt", about, &format!("{}\n{}", paragraph(&parser), commands.join("\n")));
}
