//! What `flames doctor` has found, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use fractal_flames_engine::checkup::Finding;
use serde_json::{Value, json};

use super::timing::Speeds;
use crate::Adapter;

#[derive(Default)]
pub struct Report {
    /// The program and the machine, each fact with its name.
    facts: Vec<(&'static str, String)>,
    pub adapter: Option<Adapter>,
    pub passes: Vec<Finding>,
    pub suspects: Vec<&'static str>,
    pub nodes: Vec<Finding>,
    pub variations: Vec<Finding>,
    pub cpu_speeds: Option<Speeds>,
    pub gpu_speeds: Option<Speeds>,
}

impl Report {
    pub fn new(adapter: Option<Adapter>) -> Self {
        use std::env::consts::{ARCH, OS};
        let mut facts = vec![
            ("flames", env!("CARGO_PKG_VERSION").into()),
            ("system", format!("{OS} on {ARCH}")),
            ("threads", rayon::current_num_threads().to_string()),
        ];
        match &adapter {
            Some(Adapter { name, details, .. }) => {
                facts.extend([vec![("adapter", name.clone())], details.clone()].concat())
            }
            None => facts.push(("adapter", "none, or this is the light build".into())),
        }
        Self { facts, adapter, ..Self::default() }
    }

    /// What is wrong, in one line.
    pub fn fault(&self) -> Option<String> {
        let failed = |findings: &[Finding]| -> Vec<String> {
            findings
                .iter()
                .filter(|finding| !finding.is_passed())
                .map(|finding| finding.name.clone())
                .collect()
        };
        let passes = failed(&self.passes);
        let cause = if passes.is_empty() {
            let wrong = |(what, names): (&str, Vec<String>)| {
                (!names.is_empty()).then(|| format!("these {what} wrong: {}", names.join(", ")))
            };
            let lists = [("nodes", failed(&self.nodes)), ("variations", failed(&self.variations))];
            let lists: Vec<String> = lists.into_iter().filter_map(wrong).collect();
            (!lists.is_empty()).then(|| format!("the GPU gets {}", lists.join("; and ")))?
        } else {
            let (count, suspects) = (passes.len(), self.suspects.join("` or `"));
            format!(
                "the GPU fails {count} of {} checks, most likely in the pass `{suspects}`",
                self.passes.len()
            )
        };
        Some(format!("{cause}; use --backend cpu, and please send us this report"))
    }

    pub fn to_json(&self) -> Value {
        let findings = |findings: &[Finding]| -> Vec<Value> {
            let one = |finding: &Finding| {
                json!({
                    "name": finding.name,
                    "passes": finding.passes,
                    "passed": finding.is_passed(),
                    "difference": finding.difference.as_ref().ok(),
                    "error": finding.difference.as_ref().err().map(ToString::to_string),
                    "tolerance": finding.tolerance,
                })
            };
            findings.iter().map(one).collect()
        };
        json!({
            "machine": self.facts.iter().map(|(name, fact)| (name.replace(' ', "_"), json!(fact))).collect::<Value>(),
            "passes": findings(&self.passes),
            "nodes": findings(&self.nodes),
            "variations": findings(&self.variations),
            "suspects": self.suspects,
            "millions_a_second": { "cpu": self.cpu_speeds, "gpu": self.gpu_speeds },
            "passed": self.fault().is_none(),
        })
    }
}

fn write_findings(text: &mut Formatter, title: &str, findings: &[Finding]) -> fmt::Result {
    if !findings.is_empty() {
        writeln!(text, "\n{title}: how far the GPU is from the CPU, and how far it may be")?;
    }
    let mut errors = Vec::new();
    for finding in findings {
        let Finding { name, difference, tolerance, .. } = finding;
        let verdict = if finding.is_passed() { "ok" } else { "FAILED" };
        match difference {
            Ok(share) => {
                writeln!(text, "{verdict:<6} {:>8.3}% {:>2.0}%  {name}", 100.0 * share, 100.0 * tolerance)?
            }
            Err(error) if errors.contains(&error) => {
                writeln!(text, "{verdict:<20}  {name}: an error as above")?
            }
            Err(error) => {
                errors.push(error);
                writeln!(text, "{verdict:<20}  {name}: {error}")?
            }
        }
    }
    Ok(())
}

impl Display for Report {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        self.facts.iter().try_for_each(|(name, fact)| writeln!(text, "{name:<15} {fact}"))?;
        write_findings(text, "Passes and adjoints", &self.passes)?;
        write_findings(text, "Nodes", &self.nodes)?;
        write_findings(text, "Variations", &self.variations)?;
        if self.cpu_speeds.is_some() {
            writeln!(text, "\nMillions a second   samples drawn   pixels warped   samples learned")?;
        }
        for (name, speeds) in [("CPU", &self.cpu_speeds), ("GPU", &self.gpu_speeds)] {
            if let Some(Speeds { drawn_samples, warped_pixels, learned_samples }) = speeds {
                writeln!(
                    text,
                    "{name:<17} {drawn_samples:>15.1} {warped_pixels:>15.1} {learned_samples:>17.1}"
                )?;
            }
        }
        let is_software = self.adapter.as_ref().is_some_and(|adapter| adapter.is_software);
        match self.fault() {
            Some(fault) => write!(text, "\nFAILED: {fault}."),
            None if self.passes.is_empty() => write!(text, "\nNo GPU was checked."),
            None if is_software => {
                write!(text, "\nAll is well. This adapter is software, so `auto` takes the CPU.")
            }
            None => write!(text, "\nAll is well."),
        }
    }
}
