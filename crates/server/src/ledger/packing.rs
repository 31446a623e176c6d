//! Storing a commit's edits so that the log grows by what they change, and a list of commits reads little of it.
//!
//! An edit holds whole values. What is long in them, and likely to recur, is taken out as *parts* and stored once, under
//! its digest: blocks of a long ACL, and the versions and texts that an edit to details leaves as they are. Edits that
//! are still long become a part themselves. The entry's hash covers the digests, and so the parts.
//!
//! These types are stored. Add a variant at the end of an enum, and change nothing else.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use whocan_core::{Acl, Details, Edit, ElementId, End, Entry, Kind, Policy, Principal, Swap, Version};

use crate::digest::{self, Digest};
use crate::failure::{Failure, Result};

/// The first byte of a packed entry. Any other is the format of edits that are stored as they are.
const PACKED: u8 = 0;

/// The longest edits that stay in their entry, in bytes.
const LONGEST_IN_ENTRY: usize = 16 << 10;

/// The most entries that an ACL keeps in its edit.
const LONGEST_ACL: usize = 256;

/// An ACL's block is of the principals in one such range of numbers, so an edit to one entry leaves the other blocks.
const BLOCK_RANGE: u32 = 4096;

/// The most unchanged versions, and bytes of unchanged text, that details keep in their edit.
const MOST_VERSIONS: usize = 3;
const LONGEST_TEXTS: usize = 512;

/// What follows [`PACKED`].
#[derive(Serialize, Deserialize)]
struct Packed<'a> {
    gist: &'a [u8],
    rest: Whereabouts<'a>,
}

/// Where an encoded [`Stripped`] is.
#[derive(Serialize, Deserialize)]
enum Whereabouts<'a> {
    Here(&'a [u8]),
    Apart(Digest),
}

/// The edits without their parts, and the parts that belong in the edit at each position.
#[derive(Serialize, Deserialize)]
struct Stripped<'a> {
    gaps: Vec<(usize, Gap, Vec<Digest>)>,
    edits: &'a [u8],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Gap {
    AclBefore,
    AclAfter,
    /// What both sides have.
    Details,
}

/// Each part is an encoded list of one edit, which gives it the log's own formats.
pub type Parts = BTreeMap<Digest, Vec<u8>>;

/// A commit's edits, ready to be stored.
pub struct Packing {
    pub entry: Vec<u8>,
    pub parts: Parts,
    /// About how long the edits would be unpacked, if they are packed.
    pub size: Option<u64>,
}

#[derive(Default)]
struct Packer {
    parts: Parts,
    gaps: Vec<(usize, Gap, Vec<Digest>)>,
    /// By where an ACL's entries and ends are in memory. Many edits of a commit can share one.
    blocks: HashMap<(*const Entry, *const End), (Acl, Vec<Digest>)>,
    /// How many bytes the gaps stand for.
    taken: usize,
}

/// `notes` follow `edits`. `plain` encodes both as they are.
pub fn pack(edits: &[Edit], notes: &[Edit], plain: impl FnOnce() -> Result<Vec<u8>>) -> Result<Packing> {
    let mut packer = Packer::default();
    let encoded = if edits.iter().any(has_parts) {
        let stripped = edits.iter().enumerate().map(|(position, edit)| packer.strip(position, edit.clone()));
        Edit::to_bytes(&stripped.chain(notes.iter().cloned().map(Ok)).collect::<Result<Vec<_>>>()?)?
    } else {
        plain()?
    };
    let Packer { mut parts, gaps, taken, .. } = packer;
    if gaps.is_empty() && encoded.len() <= LONGEST_IN_ENTRY {
        return Ok(Packing { entry: encoded, parts, size: None });
    }
    let size = Some((encoded.len() + taken) as u64);
    let (stripped, gist) =
        (encode(&Stripped { gaps, edits: &encoded }, Vec::new())?, Edit::to_bytes(&Edit::gist(notes))?);
    let rest = if stripped.len() <= LONGEST_IN_ENTRY {
        Whereabouts::Here(&stripped)
    } else {
        let digest = digest::of(&stripped);
        parts.insert(digest, stripped);
        Whereabouts::Apart(digest)
    };
    Ok(Packing { entry: encode(&Packed { gist: &gist, rest }, vec![PACKED])?, parts, size })
}

fn has_parts(edit: &Edit) -> bool {
    if let Edit::Policy(_, Swap { before, after }) = edit {
        return before.iter().chain(after).any(|policy| policy.entries().len() > LONGEST_ACL);
    }
    matches!(edit, Edit::Details(_, swap) if unchanged_versions(swap) > MOST_VERSIONS || unchanged_text(swap) > LONGEST_TEXTS)
}

/// How many of the first versions both sides have.
fn unchanged_versions(Swap { before, after }: &Swap<Details>) -> usize {
    before.versions.iter().zip(&after.versions).take_while(|(was, is)| was == is).count()
}

/// How many bytes of description and values both sides have.
fn unchanged_text(Swap { before, after }: &Swap<Details>) -> usize {
    let values = before.values.iter().filter(|&(field, value)| after.values.get(field) == Some(value));
    let description = Some(&before.description).filter(|&text| *text == after.description);
    values.map(|(_, value)| value).chain(description).map(String::len).sum()
}

impl Packer {
    fn strip(&mut self, position: usize, mut edit: Edit) -> Result<Edit> {
        if let Edit::Policy(_, Swap { before, after }) = &mut edit {
            for (gap, policy) in [(Gap::AclBefore, before), (Gap::AclAfter, after)] {
                let acl = policy.as_mut().and_then(|policy| policy.acl.as_mut());
                if let Some(acl) = acl.filter(|acl| acl.entries().len() > LONGEST_ACL) {
                    let blocks = self.blocks_of(std::mem::take(acl))?;
                    self.note(position, gap, blocks);
                }
            }
        } else if let Edit::Details(_, swap) = &mut edit {
            let fragments = take_versions(swap).into_iter().chain(take_texts(swap));
            let part =
                |after| self.add(Edit::Details(ElementId(0), Box::new(Swap { before: Details::default(), after })));
            let parts = fragments.map(part).collect::<Result<_>>()?;
            self.note(position, Gap::Details, parts);
        }
        Ok(edit)
    }

    fn blocks_of(&mut self, acl: Acl) -> Result<Vec<Digest>> {
        let address = (acl.entries().as_ptr(), acl.ends().as_ptr());
        if let Some((_, blocks)) = self.blocks.get(&address) {
            return Ok(blocks.clone());
        }
        let range = |entry: &Entry| match entry.principal {
            Principal::Group(group) => (0, group.0 / BLOCK_RANGE),
            Principal::User(user) => (1, user.0 / BLOCK_RANGE),
        };
        let part = |block: &[Entry]| {
            let after = Some(Policy {
                acl: Some(Acl::from_iter(block.iter().copied()).ending_like(&acl)),
                ..Policy::bare(Kind::Folder)
            });
            self.add(Edit::Policy(Vec::new(), Swap { before: None, after }))
        };
        let blocks: Vec<Digest> =
            acl.entries().chunk_by(|a, b| range(a) == range(b)).map(part).collect::<Result<_>>()?;
        self.blocks.insert(address, (acl, blocks.clone()));
        Ok(blocks)
    }

    fn add(&mut self, part: Edit) -> Result<Digest> {
        let bytes = Edit::to_bytes(&[part])?;
        let digest = digest::of(&bytes);
        self.parts.insert(digest, bytes);
        Ok(digest)
    }

    fn note(&mut self, position: usize, gap: Gap, parts: Vec<Digest>) {
        let sides = if matches!(gap, Gap::Details) { 2 } else { 1 };
        self.taken += sides * parts.iter().map(|part| self.parts[part].len()).sum::<usize>();
        self.gaps.extend((!parts.is_empty()).then_some((position, gap, parts)));
    }
}

/// Takes out the versions that both sides start with, in a block for each bit of their count, the longest first.
/// One more version then leaves most blocks as they were.
fn take_versions(swap: &mut Swap<Details>) -> Vec<Details> {
    let count = Some(unchanged_versions(swap)).filter(|&count| count > MOST_VERSIONS).unwrap_or(0);
    swap.before.versions.drain(..count);
    let mut unchanged = swap.after.versions.drain(..count);
    let lengths = (0..usize::BITS).rev().map(|bit| count & 1 << bit).filter(|&length| length > 0);
    lengths
        .map(|length| Details { versions: unchanged.by_ref().take(length).collect(), ..Details::default() })
        .collect()
}

fn take_texts(swap: &mut Swap<Details>) -> Option<Details> {
    if unchanged_text(swap) <= LONGEST_TEXTS {
        return None;
    }
    let Swap { before, after } = swap;
    let values: BTreeMap<_, _> =
        before.values.extract_if(.., |field, value| after.values.get(field) == Some(value)).collect();
    after.values.retain(|field, _| !values.contains_key(field));
    let mut texts = Details { values, ..Details::default() };
    if before.description == after.description {
        before.description.clear();
        texts.description = std::mem::take(&mut after.description);
    }
    Some(texts)
}

/// The notes of [`Edit::gist`], for which no part is needed.
pub fn gist(entry: &[u8]) -> Result<Vec<Edit>> {
    Ok(match packed(entry)? {
        Some(packed) => Edit::from_bytes(packed.gist)?,
        None => Edit::gist(&Edit::from_bytes(entry)?),
    })
}

/// Parts that unpacking the entry needs, and that are not `at_hand`. With those, more may turn out to be needed.
pub fn lacking(entry: &[u8], at_hand: &Parts) -> Result<Vec<Digest>> {
    let Some(Packed { rest, .. }) = packed(entry)? else { return Ok(Vec::new()) };
    let needed = match rest {
        Whereabouts::Apart(digest) if !at_hand.contains_key(&digest) => vec![digest],
        rest => stripped(rest, at_hand)?.gaps.into_iter().flat_map(|(.., parts)| parts).collect(),
    };
    Ok(needed.into_iter().filter(|digest| !at_hand.contains_key(digest)).collect())
}

/// Puts edits together again. Those with the same long ACL share it in memory.
pub struct Unpacker<'a> {
    parts: &'a Parts,
    acls: HashMap<Vec<Digest>, Acl>,
}

impl<'a> Unpacker<'a> {
    pub fn new(parts: &'a Parts) -> Self {
        Self { parts, acls: HashMap::new() }
    }

    pub fn unpack(&mut self, entry: &[u8]) -> Result<Vec<Edit>> {
        let Some(packed) = packed(entry)? else { return Ok(Edit::from_bytes(entry)?) };
        let Stripped { gaps, edits } = stripped(packed.rest, self.parts)?;
        let mut edits = Edit::from_bytes(edits)?;
        for (position, gap, parts) in gaps {
            let edit = edits.get_mut(position).ok_or_else(misfit)?;
            if let (Gap::Details, Edit::Details(_, swap)) = (gap, &mut *edit) {
                self.fill(swap, &parts)?;
                continue;
            }
            let Edit::Policy(_, Swap { before, after }) = edit else { return Err(misfit()) };
            let side = match gap {
                Gap::AclBefore => before.as_mut(),
                Gap::AclAfter => after.as_mut(),
                Gap::Details => None,
            };
            side.ok_or_else(misfit)?.acl = Some(self.acl(parts)?);
        }
        Ok(edits)
    }

    fn part(&self, digest: &Digest) -> Result<Edit> {
        Edit::from_bytes(self.parts.get(digest).ok_or_else(misfit)?)?.pop().ok_or_else(misfit)
    }

    fn acl(&mut self, blocks: Vec<Digest>) -> Result<Acl> {
        if let Some(acl) = self.acls.get(&blocks) {
            return Ok(acl.clone());
        }
        let (mut entries, mut ends) = (Vec::new(), Vec::new());
        for block in &blocks {
            let Edit::Policy(_, Swap { after: Some(policy), .. }) = self.part(block)? else { return Err(misfit()) };
            entries.extend_from_slice(policy.entries());
            ends.extend_from_slice(policy.ends());
        }
        Ok(self.acls.entry(blocks).or_insert(Acl::from_iter(entries).with_ends(ends)).clone())
    }

    fn fill(&self, Swap { before, after }: &mut Swap<Details>, parts: &[Digest]) -> Result<()> {
        let mut versions: Vec<Version> = Vec::new();
        for part in parts {
            let Edit::Details(_, fragment) = self.part(part)? else { return Err(misfit()) };
            for side in [&mut *before, &mut *after] {
                side.description += &fragment.after.description;
                side.values.extend(fragment.after.values.clone());
            }
            versions.extend(fragment.after.versions);
        }
        before.versions.splice(..0, versions.clone());
        after.versions.splice(..0, versions);
        Ok(())
    }
}

fn packed(entry: &[u8]) -> Result<Option<Packed<'_>>> {
    entry.strip_prefix(&[PACKED]).map(decode).transpose()
}

fn stripped<'a>(rest: Whereabouts<'a>, parts: &'a Parts) -> Result<Stripped<'a>> {
    match rest {
        Whereabouts::Here(bytes) => decode(bytes),
        Whereabouts::Apart(digest) => decode(parts.get(&digest).ok_or_else(misfit)?),
    }
}

fn encode(value: &impl Serialize, start: Vec<u8>) -> Result<Vec<u8>> {
    postcard::to_extend(value, start).map_err(Failure::system)
}

fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| misfit())
}

fn misfit() -> Failure {
    Failure::damaged("its parts do not fit together")
}
