//! `oasp curve`, `oasp generate` and `oasp experiment`, run as a user runs them.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to run in, with the publication's example as `example.csv`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("example.csv", "3,1,4,1\n1,1,9,6\n3,7,9,9\n1,1,1,1\n");
        desk
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).unwrap()).into_owned()
    }

    fn run(&self, line: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_oasp"))
            .args(line.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap()
    }

    fn stdout(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn plan(&self, arguments: &str, key: &str) -> f64 {
        let plan: Value =
            serde_json::from_str(&self.stdout(&format!("plan {arguments} --format json"))).unwrap();
        plan[key].as_f64().unwrap()
    }
}

fn column(csv: &str, name: &str) -> Vec<f64> {
    let mut lines = csv.lines().map(|line| line.split(','));
    let index = lines.next().unwrap().position(|header| header == name).unwrap();
    lines.map(|mut cells| cells.nth(index).unwrap().parse().unwrap()).collect()
}

fn budget_named_in(answer: &str) -> f64 {
    answer.split_once("a budget of ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_curve_of_the_published_example_is_the_best_of_each_column_of_its_table() {
    let csv = Desk::new().stdout("curve example.csv --format csv");
    assert_eq!(column(&csv, "budget")[..9], [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0]);
    assert_eq!(column(&csv, "reward")[..9], [0.0, 3.0, 4.0, 8.0, 11.0, 19.0, 28.0, 31.0, 32.0]);
    assert!(csv.ends_with("38,1.000000,58,1.000000,58\n"), "{csv}");
}

#[test]
fn the_curve_names_the_least_budget_for_a_share_and_draws_it() {
    let desk = Desk::new();
    // Half of 58 is 29. In the published table 12 buys 28, and 14 buys 31.
    for sampling in ["", " --samples 2"] {
        let text =
            desk.stdout(&format!("curve example.csv --share 50% --plot curve.svg{sampling}"));
        assert!(text.contains("50% of the reward takes a budget of 14 m"), "{text}");
        assert!(desk.read("curve.svg").contains("50% for 14 m"));
    }
}

#[test]
fn a_field_too_fine_for_opt_sa_is_sampled_and_its_answer_holds_to_the_millimetre() {
    let desk = Desk::new();
    desk.stdout(
        "generate sparse --rows 150 --stops 300 --output picks.csv --uneven-field field.yaml",
    );
    let output = desk.run("curve picks.csv --field field.yaml --format csv --time-limit 600");
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(notes.contains("sampled at 100 budgets"), "{notes}");
    assert_eq!(column(&String::from_utf8(output.stdout).unwrap(), "reward").len(), 101);
    let plan = |budget: f64, key| {
        desk.plan(
            &format!("picks.csv --field field.yaml --algorithm optimal --budget {budget}"),
            key,
        )
    };
    let (budget, wanted) = (budget_named_in(&notes), 0.8 * plan(0.0, "total_reward"));
    assert!(plan(budget - 0.001, "reward") < wanted && wanted <= plan(budget, "reward"), "{notes}");
}

#[test]
fn a_share_behind_a_closed_row_is_said_to_be_out_of_reach() {
    let desk = Desk::new();
    desk.write("two.csv", "1,2\n3,4\n");
    let rows = "[{name: A, entrance: [0, 0], end: [2, 0]}, {name: B, entrance: [0, 1], end: [2, 1], closed: true}]";
    desk.write("field.yaml", &format!("version: 1\ndock: [0, 0]\nstop_spacing: 1\nrows: {rows}\n"));
    let text = desk.stdout("curve two.csv --field field.yaml");
    assert!(text.contains("No budget buys 80% of the reward: the open stops hold 30.0%"), "{text}");
}

#[test]
fn a_field_worth_nothing_has_a_curve_too() {
    let desk = Desk::new();
    desk.write("bare.csv", "0,0\n0,0\n");
    assert!(desk.stdout("curve bare.csv --plot curve.svg").contains("takes a budget of 0 m"));
}

#[test]
fn every_kind_of_generated_field_can_be_planned() {
    let desk = Desk::new();
    for kind in ["zipf --theta 1.8", "zipf --clustered", "smooth", "sparse", "zones", "equal"] {
        let table = desk.stdout(&format!("generate {kind} --rows 12 --stops 30 --seed 5"));
        desk.stdout(&format!("generate {kind} --rows 12 --stops 30 --seed 5 --output field.csv"));
        assert_eq!(desk.read("field.csv"), table);
        assert_eq!(table.lines().map(|line| line.split(',').count()).collect::<Vec<_>>(), [30; 12]);
        let sum: f64 =
            table.trim().split([',', '\n']).map(|value| value.parse::<f64>().unwrap()).sum();
        assert!((desk.plan("field.csv --budget 100%", "reward") - sum).abs() < 0.5, "{kind}");
    }
}

#[test]
fn an_experiments_runs_are_the_plans_of_the_generated_fields_and_its_summary_is_their_mean() {
    let desk = Desk::new();
    desk.stdout(
        "experiment --output out --fields clustered --size 12x9 --instances 2 --seed 7 --plots svg",
    );
    let (runs, summary) = (desk.read("out/runs.csv"), desk.read("out/summary.csv"));
    // A full visit costs 2 (12 x 10 - 1) = 238, and half of that is 119.
    let at_half = |csv: &str, wanted: &str| {
        let lines = csv
            .lines()
            .filter(|line| line.starts_with("clustered,0.9,12,9,119,") && line.contains(wanted));
        csv.lines().take(1).chain(lines).collect::<Vec<_>>().join("\n")
    };
    let runs = at_half(&runs, "");
    desk.stdout(
        "generate zipf --theta 0.9 --clustered --rows 12 --stops 9 --seed 8 --output second.csv",
    );
    for algorithm in ["opt_sa", "gdy_me", "gdy_mc", "apx_mre", "apx_mrc"] {
        let (rewards, optima) = (column(&runs, algorithm), column(&runs, "opt_sa"));
        let planned =
            desk.plan(&format!("second.csv --budget 50% --algorithm {algorithm}"), "reward");
        assert!((rewards[1] - planned).abs() < 0.5, "{algorithm}");
        let (first, second, line) =
            (rewards[0] / optima[0], rewards[1] / optima[1], at_half(&summary, algorithm));
        assert!((column(&line, "rho")[0] - f64::midpoint(first, second)).abs() < 1e-5, "{line}");
        // Student's t for one degree of freedom, times the standard error of two values.
        assert!(
            (column(&line, "rho_ci95")[0] - 12.706 * (first - second).abs() / 2.0).abs() < 1e-3,
            "{line}"
        );
    }
    assert_eq!(desk.read("out/clustered-12x9.svg").matches("ρ = reward / optimum").count(), 4);
}

#[test]
fn bad_input_gets_status_2_a_fix_and_no_output() {
    let desk = Desk::new();
    for (line, fix) in [
        ("curve example.csv --share 0.8", "such as 80%"),
        ("curve example.csv --share 101%", "from 0% to 100%"),
        ("curve example.csv --samples 0", "1..=10000"),
        ("curve example.csv --plot absent/curve.svg", "folder exists"),
        ("generate zipf --rows 0", "give 1 to"),
        ("generate zipf --rows 100000 --stops 18446744073709551615", "give 1 to 250"),
        ("generate zipf --theta nan", "from 0 to 20"),
        ("generate zones --theta 1", "only to zipf"),
        ("generate smooth --clustered", "only to zipf and sparse"),
        ("generate equal --output same --uneven-field same", "each its own"),
        ("experiment --output out --instances 1", "2..=1000"),
        ("experiment --output out --size 501x3", "from 1 to 500"),
        ("experiment --output example.csv", "writable folder"),
    ] {
        let output = desk.run(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {message}");
        assert!(message.contains(fix) && output.stdout.is_empty(), "{line}: {message}");
    }
    assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 1);
}
