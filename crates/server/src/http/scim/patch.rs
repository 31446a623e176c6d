//! Applying the operations of a PATCH to a resource's document.

use std::collections::HashSet;

use serde_json::{Value, json};
use whocan_core::wording::number;

use super::filter::{Comparison, Filter, Path, comparable};
use super::refusal::{Mistake, Result};
use super::schema::{self, Kind};
use super::{Document, member, values};

pub const MAX_OPERATIONS: usize = 1000;

/// How many tests of a list's values one request may need. They are made while other writers wait.
const MAX_TESTS: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Add,
    Replace,
    Remove,
}

/// One operation on one attribute, with its value checked.
pub struct Operation {
    /// Its place in the request, from 1.
    number: usize,
    verb: Verb,
    path: Path,
    value: Value,
}

/// The operations of a request, without those on what is not kept.
pub fn parse(kind: Kind, body: &Document) -> Result<Vec<Operation>> {
    let sent = member(body, "Operations").and_then(Value::as_array).filter(|sent| !sent.is_empty());
    let sent = sent.ok_or_else(|| Mistake::Syntax.because("the body has no list of `Operations`"))?;
    let mut operations = Vec::new();
    for (index, one) in sent.iter().enumerate() {
        let parsed = parse_one(kind, one).map_err(|refusal| refusal.at(&format!("operation {}", index + 1)))?;
        operations.extend(parsed.into_iter().map(|operation| Operation { number: index + 1, ..operation }));
        if operations.len().max(sent.len()) > MAX_OPERATIONS {
            return Err(Mistake::Value.because(format!("a request has at most {MAX_OPERATIONS} operations")));
        }
    }
    // Okta removes members one operation at a time, and each would go through the whole group.
    operations.dedup_by(|next, first| first.absorb(next));
    Ok(operations)
}

/// Applies the operations in order.
pub fn apply(operations: &[Operation], document: &mut Document) -> Result<()> {
    let mut tests = 0;
    for operation in operations {
        tests += operation.tests_of_each() * values(document.get(operation.path.attribute.name)).len();
        let too_many = || Mistake::TooMany.because(format!("a request makes at most {} tests", number(MAX_TESTS)));
        let outcome = if tests > MAX_TESTS { Err(too_many()) } else { operation.apply(document) };
        outcome.map_err(|refusal| refusal.at(&format!("operation {}", operation.number)))?;
    }
    Ok(())
}

fn parse_one(kind: Kind, sent: &Value) -> Result<Vec<Operation>> {
    let sent = sent.as_object().ok_or_else(|| Mistake::Syntax.because("it is not an object"))?;
    let verb = match member(sent, "op").and_then(Value::as_str).map(str::to_ascii_lowercase).as_deref() {
        Some("add") => Verb::Add,
        Some("replace") => Verb::Replace,
        Some("remove") => Verb::Remove,
        _ => return Err(Mistake::Syntax.because("`op` is `add`, `replace` or `remove`")),
    };
    if verb != Verb::Remove && !sent.keys().any(|key| key.eq_ignore_ascii_case("value")) {
        return Err(Mistake::Value.because("it has no `value`"));
    }
    let value = member(sent, "value").unwrap_or(&Value::Null);
    match member(sent, "path") {
        Some(Value::String(path)) if verb != Verb::Remove && path.eq_ignore_ascii_case(kind.urn()) => {
            each_member(kind, verb, value)
        }
        Some(Value::String(path)) => {
            Path::parse(kind, path)?.into_iter().map(|path| Operation::new(verb, path, value)).collect()
        }
        Some(_) => Err(Mistake::Path.because("`path` is not text")),
        None if verb == Verb::Remove => Err(Mistake::NoTarget.because("`remove` needs a `path`")),
        None => each_member(kind, verb, value),
    }
}

/// With no path, each key of the value is one. Okta repeats the `id` there, so what is read-only is passed over.
fn each_member(kind: Kind, verb: Verb, value: &Value) -> Result<Vec<Operation>> {
    let members = value.as_object().ok_or_else(|| Mistake::Value.because("with no `path`, `value` is an object"))?;
    let mut operations = Vec::new();
    for (key, value) in members {
        if key.eq_ignore_ascii_case(kind.urn()) {
            operations.extend(each_member(kind, verb, value)?);
        } else if let Some(path) = Path::parse(kind, key)?.filter(|path| !path.attribute.is_read_only) {
            operations.push(Operation::new(verb, path, value)?);
        }
    }
    Ok(operations)
}

impl Operation {
    fn new(verb: Verb, path: Path, sent: &Value) -> Result<Self> {
        let Path { attribute, part, .. } = path;
        let refusal = |why: &str| Mistake::Mutability.because(format!("`{}` {why}", part.unwrap_or(attribute).name));
        if attribute.is_read_only || part.is_some_and(|part| part.is_read_only) {
            return Err(refusal("is read-only"));
        }
        if (verb == Verb::Remove || sent.is_null()) && (attribute.is_key || attribute.name == "active") {
            return Err(refusal("always has a value, so it cannot be removed"));
        }
        if path.filter.is_some() && !attribute.is_list {
            return Err(Mistake::Path.because(format!("`{}` is not a list", attribute.name)));
        }
        if let (Verb::Remove, Some(Filter::Compare(tested, Comparison::Equal, value)), None) =
            (verb, &path.filter, part)
            && tested.name == "value"
        {
            let value = json!([{"value": value}]);
            return Ok(Self { number: 0, verb, path: Path { filter: None, ..path }, value });
        }
        let is_whole_list = attribute.is_list && path.filter.is_none() && part.is_none();
        let (verb, value) = match (verb, sent) {
            (Verb::Replace | Verb::Remove, Value::Null) => (Verb::Remove, Value::Null),
            _ if is_whole_list => (verb, attribute.read(sent)?),
            (Verb::Remove, _) => (verb, Value::Null),
            _ => (verb, part.unwrap_or(attribute).read_one(sent)?),
        };
        Ok(Self { number: 0, verb, path, value })
    }

    pub fn is_on(&self, attribute: &str) -> bool {
        self.path.attribute.name == attribute
    }

    /// Takes over the operation after it, if both name values to remove from one list.
    fn absorb(&mut self, next: &mut Self) -> bool {
        let are_alike =
            [self.verb, next.verb] == [Verb::Remove; 2] && self.path.attribute.name == next.path.attribute.name;
        match (&mut self.value, &mut next.value) {
            (Value::Array(unwanted), Value::Array(more)) if are_alike => unwanted.append(more),
            _ => return false,
        }
        true
    }

    fn tests_of_each(&self) -> usize {
        match &self.path {
            Path { filter: None, part: None, .. } => usize::from(self.verb == Verb::Remove),
            Path { filter, .. } => filter.as_ref().map_or(1, Filter::size),
        }
    }

    fn apply(&self, document: &mut Document) -> Result<()> {
        let slot = document.entry(self.path.attribute.name).or_insert(Value::Null);
        if !self.path.attribute.is_list {
            self.write(slot);
            return Ok(());
        }
        let mut list = if let Value::Array(list) = slot.take() { list } else { Vec::new() };
        let written = if self.path.filter.is_none() && self.path.part.is_none() {
            self.apply_to_list(&mut list)?
        } else {
            self.apply_to_matches(&mut list)?
        };
        if let Some(&primary) = written.iter().rfind(|&&index| list[index]["primary"] == true) {
            let others = list.iter_mut().enumerate().filter(|(index, one)| *index != primary && one["primary"] == true);
            others.for_each(|(_, one)| one["primary"] = false.into());
        }
        *slot = list.into();
        Ok(())
    }

    /// Returns the positions that it wrote.
    fn apply_to_list(&self, list: &mut Vec<Value>) -> Result<Vec<usize>> {
        let sent = values(Some(&self.value));
        if self.verb == Verb::Replace || self.value.is_null() {
            list.clear();
        }
        if self.verb != Verb::Remove {
            let kept = list.len();
            list.extend_from_slice(sent);
            return Ok((kept..list.len()).collect());
        }
        // Entra ID names the members to remove in the value, where the standard would have a filter.
        let identify = |one: &Value| {
            let attribute = schema::find(self.path.attribute.parts(), "value")?;
            Some(comparable(attribute, one["value"].as_str()?).into_owned())
        };
        let unwanted: Option<HashSet<String>> = sent.iter().map(identify).collect();
        let unwanted = unwanted.ok_or_else(|| Mistake::Value.because("each thing to remove needs a `value`"))?;
        list.retain(|one| identify(one).is_none_or(|value| !unwanted.contains(&value)));
        Ok(Vec::new())
    }

    /// Returns the positions that it wrote.
    fn apply_to_matches(&self, list: &mut Vec<Value>) -> Result<Vec<usize>> {
        let Path { attribute, filter, part } = &self.path;
        let is_match = |one: &Value| one.as_object().is_some_and(|one| filter.iter().all(|filter| filter.matches(one)));
        if self.verb == Verb::Remove && part.is_none() {
            list.retain(|one| !is_match(one));
            return Ok(Vec::new());
        }
        if self.verb != Verb::Remove && !list.iter().any(is_match) {
            // Entra ID sets `emails[type eq "work"].value` whether or not there is such an address yet.
            let new = attribute.read_one(&filter.as_ref().map(Filter::equalities).unwrap_or_default().into())?;
            if !is_match(&new) || (self.verb == Verb::Replace && part.is_none()) {
                return Err(Mistake::NoTarget.because(format!("nothing in `{}` matches the path", attribute.name)));
            }
            list.push(new);
        }
        let matches: Vec<usize> = (0..list.len()).filter(|&index| is_match(&list[index])).collect();
        let mut displaced = 0;
        for &index in &matches {
            let was = list[index]["value"].clone();
            self.write(&mut list[index]);
            displaced += usize::from(!was.is_null() && was != list[index]["value"]);
        }
        // Writing one id over other members' would take them out of the group unasked.
        if attribute.name == "members" && displaced > usize::from(self.verb != Verb::Add) {
            return Err(Mistake::Mutability.because("a member's `value` cannot change; add and remove members instead"));
        }
        Ok(matches)
    }

    /// Sets one value, or a part of it. Parts that an object does not mention stay.
    fn write(&self, slot: &mut Value) {
        match (self.path.part, &self.value, slot) {
            (Some(part), value, slot) => slot[part.name] = value.clone(),
            (None, Value::Object(parts), Value::Object(old)) => old.extend(parts.clone()),
            (None, value, slot) => *slot = value.clone(),
        }
    }
}
