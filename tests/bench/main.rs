//! The benchmark: whole processes of cadconv beside its peers, on inputs that it makes itself.
//!
//! `cargo bench --bench peers -- --help` lists its flags, and docs/performance.md has the method and the figures.

mod chart;
mod jobs;
mod measure;
mod report;
mod scenes;
mod steps;
mod torus;

use std::error::Error;
use std::path::absolute;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::measure::Bench;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PARTS: [&str; 9] =
    ["meshes", "imports", "scenes", "growth", "solids", "fineness", "brep", "steps", "small"];

fn command_line() -> Command {
    let flag = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    Command::new("cargo bench --bench peers --").args([
        Arg::new("models").value_name("FILE.g:OBJECT").num_args(0..).help("More models to facet"),
        flag("brlcad", "DIR", "The folder of BRL-CAD's commands"),
        flag("brep", "FILE.g:OBJECT", "A brep, to facet beside OpenCASCADE").requires("step"),
        flag("step", "FILE.stp", "The STEP file that it was made from").requires("brep"),
        flag("triangles", "N", "The size of the torus")
            .default_value("2000000")
            .value_parser(value_parser!(u32)),
        flag("runs", "N", "The runs of each command")
            .default_value("7")
            .value_parser(value_parser!(u32).range(1..)),
        flag("only", "PART", "Run these parts alone").value_parser(PARTS).value_delimiter(','),
        flag("chart", "FILE.svg", "Draw the times"),
        // Cargo adds it.
        Arg::new("bench").long("bench").action(ArgAction::SetTrue).hide(true),
    ])
}

fn main() -> Result<()> {
    let given = command_line().get_matches();
    let path = |name| given.get_one::<String>(name).map(absolute).transpose();
    let number = |name| *given.get_one::<u32>(name).expect("it has a default");
    let wants = |part| given.get_many::<String>("only").is_none_or(|mut parts| parts.any(|one| one == part));
    let models = given.get_many::<String>("models").into_iter().flatten().map(|word| model(word));
    let models: Vec<_> = models.collect::<Result<_>>()?;

    let bench = Bench::new(path("brlcad")?, number("runs"))?;
    let mut drawn = Vec::new();
    if ["meshes", "imports", "scenes", "growth", "steps"].into_iter().any(wants) {
        let torus = torus::write(&bench.folder().join("torus"), number("triangles"))?;
        if wants("meshes") {
            drawn.extend(report::table("Meshes", jobs::meshes(&bench, &torus)?));
        }
        if wants("imports") {
            drawn.extend(report::table("To a database", jobs::imports(&bench, &torus)?));
        }
        if wants("scenes") {
            report::table("Scenes", scenes::jobs(&bench, &torus)?);
        }
        if wants("steps") {
            let tenth = torus::write(&bench.folder().join("smaller"), number("triangles") / 10)?;
            let jobs = steps::meshes(&bench, &torus)?.into_iter().chain(steps::meshes(&bench, &tenth)?);
            report::table("Simplifying and repairing", jobs.collect());
        }
        if wants("growth") {
            let tenth = torus::write(&bench.folder().join("tenth"), number("triangles") / 10)?;
            report::table("Ten times the triangles", jobs::growth(&bench, &tenth, &torus)?);
        }
    }
    let models = jobs::with_gearbox(&bench, models)?;
    if wants("solids") {
        drawn.extend(report::table("Solids", jobs::solids(&bench, &models)?));
    }
    if wants("fineness") {
        report::table("Solids with no tolerance", jobs::fineness(&bench, &models)?);
    }
    if let (true, Some(brep), Some(step)) = (wants("brep"), given.get_one::<String>("brep"), path("step")?) {
        report::table("A brep", jobs::brep(&bench, &model(brep)?, &step)?);
    }
    if wants("steps") {
        report::table("Uniting, and finding overlaps", steps::solids(&bench, &models)?);
    }
    if wants("small") {
        report::table("A small job", jobs::small(&bench)?);
    }
    Ok(path("chart")?.map_or(Ok(()), |path| std::fs::write(path, chart::draw(&drawn)))?)
}

fn model(word: &str) -> Result<jobs::Model> {
    let (file, object) = word.rsplit_once(':').ok_or_else(|| format!("{word} is not FILE.g:OBJECT"))?;
    Ok((absolute(file)?, object.to_owned()))
}
