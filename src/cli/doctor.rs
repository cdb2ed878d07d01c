//! `doctor`: the findings as text, JSON or a report.

use annotate_snippets::Level;
use serde_json::json;

use super::CommandResult;
use super::args::Doctor;
use super::output::{ACCENT, DIM, GOOD, Output, PLAIN, styled};
use crate::doctor::{self, Machine, Remark, Verdict};
use crate::reconcile::Status;
use crate::reply::Reply;
use crate::store::Store;
use crate::text::count;

pub fn run(args: &Doctor, store: &Store) -> CommandResult {
    let machine = Machine::inspect(store, args.device.named(store)?)?;
    let remarks = machine.remarks();
    let findings = remarks.iter().filter(|remark| remark.verdict == Verdict::Finding).count();

    let mut output = Output::default();
    if args.report {
        let report = doctor::markdown(&machine, &remarks);
        output.json.insert("report".into(), json!(report));
        output.text(report);
    } else {
        remarks.iter().for_each(|remark| output.line(text(remark)));
        output.line(match findings {
            0 => styled(GOOD, "No problem found."),
            number => format!("\n{} found.", count(number, "problem")),
        });
        output.reply(Reply::of_doctor(&machine, &remarks));
    }
    output.status = if findings == 0 { Status::AsWanted } else { Status::Differs };
    Ok(output)
}

fn text(Remark { verdict, fault, .. }: &Remark) -> String {
    let message = styled(PLAIN, &fault.message);
    match verdict {
        Verdict::Fine => format!("{} {message}", styled(GOOD, "  ok:")),
        Verdict::Note => {
            let help = fault.help.as_ref().map(|help| format!("\n      {}", styled(DIM, help)));
            format!("{} {message}{}", styled(ACCENT, "note:"), help.unwrap_or_default())
        }
        Verdict::Finding => format!("\n{}", fault.render(Level::ERROR.with_name("problem"))),
    }
}
