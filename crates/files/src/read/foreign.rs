//! Telling the formats that are not read, so that a file is refused as what it is.

use whocan_core::Error;

pub const WHAT_IS_READ: &str = "Whocan reads tables (CSV, TSV or `.xlsx`), LDIF and JSON bundles";

pub fn refusal(format: &str) -> Error {
    Error::invalid(format!("the file is {format}")).with_hint(WHAT_IS_READ)
}

pub fn refuse_binary(bytes: &[u8]) -> Result<(), Error> {
    let unpack = "unpack it first";
    let is_open_document = bytes.get(30..).is_some_and(|rest| rest.starts_with(b"mimetypeapplication/vnd.oasis"));
    Err(match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Error::invalid("the file is an old `.xls` workbook, or one locked with a password")
                .with_hint("save it as `.xlsx` with no password, or as CSV")
        }
        _ if is_open_document => refusal("an OpenDocument file, such as `.ods`").with_hint("save it as `.xlsx` or CSV"),
        [0x1f, 0x8b, ..] => refusal("compressed with gzip").with_hint(unpack),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => refusal("compressed with Zstandard").with_hint(unpack),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => refusal("compressed with xz").with_hint(unpack),
        _ if bytes.starts_with(b"%PDF-") => refusal("a PDF document"),
        _ if bytes.starts_with(b"SQLite format 3\0") => refusal("an SQLite database"),
        _ => return Ok(()),
    })
}

/// It goes by the first lines, none of which a table that is read could start with.
pub fn refuse_text(text: &str) -> Result<(), Error> {
    let start = &text[..text.floor_char_boundary(1 << 14)];
    let lines = Vec::from_iter(start.lines().map(str::trim).filter(|line| !line.is_empty()).take(12));
    let any = |test: fn(&str) -> bool| lines.iter().copied().any(test);
    let first = lines.iter().copied().find(|line| !line.starts_with('#')).unwrap_or_default();
    let is_rule = |line: &str| line.split_once('=').is_some_and(|(_, rights)| matches!(rights.trim(), "r" | "rw"));
    Err(refusal(if first.contains("FileSystemRights") && first.contains("IdentityReference") {
        "a list of NTFS permissions from `Get-Acl`"
    } else if first.starts_with("user::") && any(|line| line.starts_with("group::")) {
        "a list of POSIX ACLs from `getfacl`"
    } else if any(|line| line.starts_with("D:") && line.ends_with(')') && line.contains(";;;")) {
        "a list of NTFS permissions in SDDL, as from `icacls /save`"
    } else if any(|line| line.contains(":(OI)") || line.contains(":(I)(") || line.ends_with(":(F)"))
        && !first.contains(',')
    {
        "a list of NTFS permissions from `icacls`"
    } else if first == "[groups]"
        || first.starts_with('[') && first.ends_with(']') && first.contains('/') && any(is_rule)
    {
        "a Subversion `authz` file"
    } else if first.starts_with("<?xml") || first.starts_with("<Objs") || first.to_lowercase().starts_with("<!doctype")
    {
        "XML or HTML"
    } else if first == "[" || first.starts_with("[{") {
        "a JSON list, where a bundle is an object"
    } else {
        return Ok(());
    }))
}
