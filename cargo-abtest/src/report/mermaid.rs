//! A run as a Mermaid flowchart, coloured by outcome.

use std::fmt::Write;

use abtest_runtime::outcome::{Graph, NodeState};
use abtest_runtime::text::cut;

use super::markup::is_within_word;

const LABEL_CHARS: usize = 120;

/// Mermaid reads quotes, HTML, Markdown and its own directives inside a label, so all but plain
/// characters become entities.
fn label(text: &str) -> String {
    let chars: Vec<char> = cut(text, LABEL_CHARS).chars().collect();
    let escape = |(index, &c): (usize, &char)| match c {
        _ if c.is_control() => " ".to_owned(),
        _ if c.is_alphanumeric() || " ,(".contains(c) || !c.is_ascii() => c.to_string(),
        // At the start, `1)` would open a list.
        ')' if chars[..index].contains(&'(') => c.to_string(),
        '_' | '-' | '.' | '/' if is_within_word(&chars, index) => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    let escaped: String = chars.iter().enumerate().map(escape).collect();
    // Mermaid refuses an empty label.
    format!("\"{escaped:1}\"")
}

pub(super) fn diagram(graph: &Graph) -> String {
    let mut text = String::from("flowchart TD\n");
    for (index, node) in graph.nodes.iter().enumerate() {
        let class = match node.state {
            NodeState::Succeeded => "succeeded",
            NodeState::Failed => "failed",
            NodeState::Skipped => "skipped",
            NodeState::Unreached => "unreached",
        };
        let _ = writeln!(text, "    n{index}[{}]:::{class}", label(&node.label));
    }
    for edge in &graph.edges {
        let arrow = if edge.taken { "-->" } else { "-.->" };
        let route = match &edge.route {
            Some(route) => format!("|{}|", label(route)),
            None => String::new(),
        };
        let _ = writeln!(text, "    n{} {arrow}{route} n{}", edge.from, edge.to);
    }
    text + "    classDef succeeded fill:#c8f0d0,stroke:#1a7f37,color:#000
    classDef failed fill:#ffd0cc,stroke:#cf222e,color:#000
    classDef skipped fill:#fff3c4,stroke:#9a6700,color:#000
    classDef unreached fill:#f0f0f0,stroke:#999,color:#666
"
}
