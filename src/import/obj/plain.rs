//! Tells, without parsing a float, whether a statement can go to `tobj` as it is.

/// Whether `text` is `count` decimal numbers with one space between them.
pub(super) fn has_numbers(text: &str, count: usize) -> bool {
    // Any number with fewer digits is finite.
    const LONGEST: usize = 300;
    let (mut numbers, mut digits, mut points, mut previous) = (1, 0, 0, b' ');
    for byte in text.bytes() {
        match byte {
            b'0'..=b'9' => digits += 1,
            b'.' if points == 0 => points = 1,
            b'-' if previous == b' ' => {}
            b' ' if digits > 0 => (numbers, digits, points) = (numbers + 1, 0, 0),
            _ => return false,
        }
        previous = byte;
    }
    digits > 0 && numbers == count && text.len() < LONGEST
}

/// For a face whose corners are alike and name only the `counts` elements so far: its corners,
/// and whether they have texture coordinates and normals.
pub(super) fn face(text: &str, counts: [u64; 3]) -> Option<(usize, [bool; 3])> {
    let (mut corners, mut first) = (0, None);
    let (mut indices, mut element, mut is_empty) = ([0_u64; 3], 0, true);
    for byte in text.bytes().chain([b' ']) {
        match byte {
            b'1'..=b'9' | b'0' if !(is_empty && byte == b'0') && indices[element] < 1 << 32 => {
                (indices[element], is_empty) =
                    (10 * indices[element] + u64::from(byte - b'0'), false);
            }
            b'/' if element < 2 => (element, is_empty) = (element + 1, true),
            b' ' if !is_empty => {
                let has = indices.map(|index| index > 0);
                if !has[0]
                    || *first.get_or_insert(has) != has
                    || (0..3).any(|at| indices[at] > counts[at])
                {
                    return None;
                }
                (corners, indices, element, is_empty) = (corners + 1, [0; 3], 0, true);
            }
            _ => return None,
        }
    }
    first.filter(|_| corners >= 3).map(|has| (corners, has))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_needs_no_mending_is_plain() {
        assert!(has_numbers("1 -0.5 .25", 3));
        for text in [
            "1 2",
            "1 2 3 4",
            "1  2 3",
            "1 2 -",
            "1 2 .",
            "1 2 3-",
            "1 2 1.2.3",
            "1,5 2 3",
            "1 2 nan",
        ] {
            assert!(!has_numbers(text, 3), "{text}");
        }
        assert_eq!(face("1 2 10", [10, 0, 0]), Some((3, [true, false, false])));
        assert_eq!(
            face("1//1 2//1 3//2 4//2", [4, 0, 2]),
            Some((4, [true, false, true]))
        );
        for text in [
            "1 2",
            "1 2 11",
            "1 2 0",
            "1 2 -1",
            "1/1 2 3",
            "1/ 2/ 3/",
            "/1 /1 /1",
            "1/2 2/2 3/2",
            "1/1/1/1 2 3",
        ] {
            assert_eq!(face(text, [10, 1, 1]), None, "{text}");
        }
    }
}
