//! Keeps what must be masked from hiding between the pieces of a stream.

use std::collections::BTreeMap;

use abtest_suite::Value;
use abtest_suite::path::ValuePath;

use super::masks::Masks;

/// The keys under which vendors send a text piece by piece.
const PIECE_KEYS: [&str; 8] = [
    "arguments",
    "content",
    "delta",
    "partial_json",
    "reasoning",
    "reasoning_content",
    "text",
    "thinking",
];

/// One piece of a text, and the event that carries it.
struct Piece {
    event: usize,
    text: String,
}

/// Moves the cuts between pieces so that none falls inside a path or a secret. The pieces join
/// to the same text as before. Gives the places of the events that changed.
pub(super) fn keep_whole(events: &mut [Value], masks: &Masks) -> Vec<usize> {
    let mut texts: BTreeMap<Vec<String>, Vec<Piece>> = BTreeMap::new();
    for (event, data) in events.iter().enumerate() {
        visit_pieces(data, &mut Vec::new(), &mut |path, text| {
            let text = text.to_owned();
            let pieces = texts.entry(path.to_vec()).or_default();
            pieces.push(Piece { event, text });
        });
    }
    let mut changed = Vec::new();
    for (path, pieces) in texts {
        let path: ValuePath = path.into_iter().collect();
        for (piece, text) in pieces.iter().zip(recut(&pieces, masks)) {
            if text != piece.text {
                path.set(&mut events[piece.event], text.into());
                changed.push(piece.event);
            }
        }
    }
    changed
}

fn visit_pieces(value: &Value, path: &mut Vec<String>, visit: &mut impl FnMut(&[String], &str)) {
    if let (Some(text), Some(key)) = (value.as_str(), path.last())
        && PIECE_KEYS.contains(&key.as_str())
    {
        visit(path, text);
    }
    let items = value.items().iter().enumerate();
    let items = items.map(|(index, item)| (index.to_string(), item));
    let entries = value.entries().map(|(key, inner)| (key.to_string(), inner));
    for (key, inner) in items.chain(entries) {
        path.push(key);
        visit_pieces(inner, path, visit);
        path.pop();
    }
}

/// As many texts as there are pieces, where each thing to hide is in the one that it starts in.
fn recut(pieces: &[Piece], masks: &Masks) -> Vec<String> {
    let whole: String = pieces.iter().map(|piece| piece.text.as_str()).collect();
    let mut hidden = masks.find_in(&whole);
    hidden.sort_by_key(|range| range.start);
    let mut hidden = hidden.into_iter().peekable();
    let mut texts = Vec::new();
    let mut start = 0;
    let mut original_end = 0;
    for piece in pieces {
        original_end += piece.text.len();
        let mut end = original_end.max(start);
        while let Some(range) = hidden.next_if(|range| range.start < end) {
            end = end.max(range.end);
        }
        texts.push(whole[start..end].to_owned());
        start = end;
    }
    texts
}

#[cfg(test)]
mod tests {
    use abtest_suite::object;

    use super::*;

    #[test]
    fn a_secret_that_spans_pieces_moves_into_the_first() {
        let mut masks = Masks::default();
        masks.add_secret("TOKEN", "open-sesame");
        let event = |text| object! { "delta" => object! { "text" => text } };
        let mut events = ["say op", "en-", "sesame now", "!"].map(event);
        assert_eq!(keep_whole(&mut events, &masks), [0, 1, 2]);
        assert_eq!(events, ["say open-sesame", "", " now", "!"].map(event));
    }
}
