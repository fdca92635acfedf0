//! Plans and constraints in the paper's notation, and as diagrams.

use kiban_game::text::counted;
use kiban_renju::Point;

use crate::plan::{Plan, SubPlan};
use crate::{Detour, Entry, Knowledge, PlanId, PlanInstance};

/// The conditions of `plan` for `agent`, but for any on the `hidden` variable, a line for each
/// sub-plan. `mark` keeps the names of two plans apart.
fn conditions(plan: &Plan, agent: char, mark: &str, hidden: Option<u8>) -> String {
    let (mut lines, mut basics) = (Vec::new(), 0);
    for (part, line) in plan.parts.iter().zip(1..) {
        let mut terms = Vec::new();
        for member in &part.kind {
            basics += 1;
            terms.push(format!("bp(B{basics}{mark},{},L{line}{mark},{agent})", member.depth));
            let held = part.variables.iter().enumerate().filter(|&(place, &variable)| {
                member.variables >> place & 1 == 1 && Some(variable) != hidden
            });
            let action = |variable: &u8| format!("action(B{basics}{mark},P{}{mark})", variable + 1);
            terms.extend(held.map(|(_, variable)| action(variable)));
        }
        lines.push(terms.join(", "));
    }
    if plan.ends_in_foul {
        let opponent = if agent == 'A' { 'B' } else { 'A' };
        lines.push(format!("forbidden(P{}{mark},{opponent})", plan.length()));
    }
    lines.join(",\n")
}

/// The plan as a rule that says which action must be stopped, like the paper's R4 and R5.
pub fn rule(plan: &Plan) -> String {
    let five = Some(plan.length() as u8 - 1).filter(|&last| last > 0 && !plan.ends_in_foul);
    format!("{}\n-> must_defense(P1,{},A).", conditions(plan, 'A', "", five), plan.length())
}

/// The plan as a rule that gives its actions in order.
pub fn strategy(plan: &Plan) -> String {
    let flow: Vec<String> = (1..=plan.length()).map(|action| format!("P{action}")).collect();
    format!("{}\n-> action_flow([{}],A).", conditions(plan, 'A', "", None), flow.join(","))
}

/// The threats in order, such as `three, four, open four, five`.
pub fn outline(plan: &Plan) -> String {
    let word = |(step, depth): (usize, &u8)| match depth {
        0 => "five",
        1 if step + 2 < plan.length() => "four",
        1 if plan.ends_in_foul => "four on a foul",
        1 => "winning four",
        2 => "three",
        _ => "threat",
    };
    plan.threats.iter().enumerate().map(word).collect::<Vec<_>>().join(", ")
}

/// The stones (`X`), the actions in order, and the other points that must be empty (`+`).
pub fn diagram(instance: &PlanInstance) -> String {
    let points: Vec<Point> = instance.basics.iter().flat_map(|basic| basic.points()).collect();
    let span = |of: fn(&Point) -> u8| {
        points.iter().map(of).min().unwrap_or(0)..=points.iter().map(of).max().unwrap_or(0)
    };
    let cell = |point: Point| match instance.flow.iter().position(|&action| action == point) {
        Some(step) => format!("{:3}", step + 1),
        None if instance.is_touched_by(point) => "  +".into(),
        None if points.contains(&point) => "  X".into(),
        None => "  .".into(),
    };
    let row = |y| span(|point| point.x).map(|x| cell(Point { x, y })).collect::<String>();
    span(|point| point.y).rev().map(row).collect::<Vec<_>>().join("\n")
}

/// A line about the plan.
pub fn heading(knowledge: &Knowledge, id: PlanId) -> String {
    let Entry { plan, count, .. } = &knowledge[id];
    let name = |part: &SubPlan| format!("sg{}-{}", part.kind[0].depth, part.kind.len());
    let parts = Vec::from_iter(plan.parts.iter().map(name)).join(" ");
    let games = counted(*count as usize, "game");
    format!("plan {}: {} ({parts}; from {games})", id + 1, outline(plan))
}

/// The points of the actions in order, and below them the [`diagram`].
pub fn actions_and_diagram(instance: &PlanInstance) -> String {
    format!("{}\n\n{}", Point::list(&instance.flow), diagram(instance))
}

/// The plan without its rules, as `instance` has it.
pub fn summary(knowledge: &Knowledge, id: PlanId, instance: &PlanInstance) -> String {
    format!("{}\n{}", heading(knowledge, id), actions_and_diagram(instance))
}

/// All about the plan, with the diagram of `instance`.
pub fn page(knowledge: &Knowledge, id: PlanId, instance: &PlanInstance) -> String {
    let plan = &knowledge[id].plan;
    [heading(knowledge, id), rule(plan), strategy(plan), diagram(instance)].join("\n\n")
}

/// A constraint of the kind of RC1, or a composition of them.
pub fn detour(knowledge: &Knowledge, detour: &Detour) -> String {
    let obstacle = |(&id, marks): (&PlanId, usize)| {
        conditions(&knowledge[id].plan, 'B', &"'".repeat(marks), None)
    };
    let obstacles: Vec<String> = detour.obstacles.iter().zip(1..).map(obstacle).collect();
    let substitute = match obstacles.len() {
        1 => "\n-> take_action(P1',A).",
        _ => ",\naction_of_all(Q) -> take_action(Q,A).",
    };
    let (depth, obstacles) = (detour.depth, obstacles.join(",\n"));
    format!("take_action(X,A), threat(X,D), D >= {depth},\n{obstacles}{substitute}")
}

/// A constraint of the kind of RC2.
pub fn veto((plan, obstacle): (PlanId, PlanId)) -> String {
    format!("SP({}), OP({}) -> fail.", plan + 1, obstacle + 1)
}
