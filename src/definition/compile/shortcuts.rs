//! Works out the framer's tables from a compiled protocol.

use super::sizes;
use crate::definition::{
    Binding, ByteSet, Coding, Dispatch, Extent, Field, Key, Keys, Kind, Meaning, PayloadSize, Position,
    Probe, Protocol, Ruler, Scalar, Screen, Shape, Wire,
};

/// These bound the time that the tables take to build. Beyond them the framer only goes the longer way.
const MOST_SCREENS: usize = 128;
const MOST_SCREENED_BYTES: usize = 64;
const MOST_SELECTORS_TRIED: usize = 4;

pub fn add_all(protocol: &mut Protocol) {
    let shapes_of = |byte| {
        let shapes = protocol.shapes.iter().enumerate().filter(|(_, shape)| can_start(shape, byte));
        shapes.fold(0, |mask, (index, _)| mask | 1 << index)
    };
    protocol.starts = (0..=u8::MAX).map(shapes_of).collect();
    for shape in &mut protocol.shapes {
        shape.dispatch = dispatch(shape, &protocol.bindings);
    }
    for binding in protocol.bindings.iter_mut().take(MOST_SCREENS) {
        binding.screen = screen(&protocol.shapes[binding.shape], binding);
        let mut ruler = Ruler::default();
        binding.ruler = ruler.add(&binding.body).map(|()| ruler);
    }
}

fn can_start(shape: &Shape, byte: u8) -> bool {
    shape.preamble.as_ref().is_some_and(|preamble| preamble.byte == byte)
        || shape.sync.first().is_none_or(|&(at, first)| at > 0 || first == byte)
}

/// Whether a one-byte selector that holds `byte` has one of `keys`.
fn admits(probe: &Probe, keys: &Keys, byte: u8) -> bool {
    let position = Position { offset: 0, after_payload: false };
    keys.contains(Probe { position, ..*probe }.read(&[byte], 0))
}

fn dispatch(shape: &Shape, bindings: &[Binding]) -> Dispatch {
    let known = || (shape.bindings.start..shape.bindings.end - 1).map(|index| index as u16);
    let by_byte_at = |offset: usize| {
        let is_possible = |index: u16, byte| {
            bindings[usize::from(index)].when.iter().all(|(selector, keys)| {
                let probe = &shape.selectors[*selector];
                probe.range(0) != (offset..offset + 1) || admits(probe, keys, byte)
            })
        };
        let entry = |byte| known().filter(|&index| is_possible(index, byte)).collect();
        Dispatch { offset: Some(offset), bindings: (0..=u8::MAX).map(entry).collect() }
    };
    let selectors = shape.selectors.iter().filter(|probe| probe.size == 1).take(MOST_SELECTORS_TRIED);
    selectors
        .map(|probe| by_byte_at(probe.position.offset))
        .min_by_key(|dispatch| dispatch.bindings.iter().map(Vec::len).max())
        .unwrap_or_else(|| Dispatch { offset: None, bindings: vec![known().collect()] })
}

fn screen(shape: &Shape, binding: &Binding) -> Option<Screen> {
    let payload = sizes::fixed(sizes::of(&binding.body))?;
    let size = shape.overhead() + payload;
    let is_plain = shape.stuffing.is_none()
        && shape.preamble.is_none()
        && !matches!(shape.payload, PayloadSize::Terminator(_))
        && binding.warnings.is_empty();
    if !is_plain || size > MOST_SCREENED_BYTES {
        return None;
    }
    let mut screen = Screen { payload, bytes: Vec::new() };
    for (selector, keys) in &binding.when {
        let probe = Some(&shape.selectors[*selector]).filter(|probe| probe.size == 1)?;
        screen.allow(probe.position.offset, |byte| admits(probe, keys, byte));
    }
    for length in &shape.lengths {
        let format = length.probe.format.filter(|_| length.probe.bits.is_none())?;
        screen.expect(length.probe.range(payload).start, &format.write(length.value(payload)?)?);
    }
    screen.fields(binding.fields(), 0, size)?;
    Some(screen)
}

impl Ruler {
    /// `None` if the field has to be read to know where the payload ends, or whether it is this message's.
    fn add(&mut self, field: &Field) -> Option<()> {
        match (&field.extent, &field.kind) {
            _ if field.is_conditional() || field.add != 0 => return None,
            (Extent::Natural, Kind::Group(group)) if group.separator.is_none() => {
                group.fields.iter().try_for_each(|field| self.add(field))?;
            }
            (Extent::Natural | Extent::Fixed(_), Kind::Scalar(_) | Kind::Bits(..) | Kind::Mapped(_)) => {
                self.fixed += sizes::fixed(sizes::of(field))?;
            }
            (Extent::Prefixed(format), Kind::Scalar(_) | Kind::List(..)) if self.count.is_none() => {
                self.count = Some((self.fixed, *format));
                self.fixed += format.size;
            }
            _ => return None,
        }
        Some(())
    }
}

impl Screen {
    fn allow(&mut self, at: usize, is_allowed: impl Fn(u8) -> bool) {
        self.bytes.push((at, ByteSet::of(is_allowed)));
    }

    fn expect(&mut self, start: usize, bytes: &[u8]) {
        (start..).zip(bytes).for_each(|(at, &expected)| self.allow(at, |byte| byte == expected));
    }

    /// `None` if single bytes cannot tell whether the fields in `at..end` are beyond doubt.
    fn fields<'f>(
        &mut self,
        fields: impl Iterator<Item = &'f Field>,
        mut at: usize,
        end: usize,
    ) -> Option<()> {
        for field in fields {
            let size = match (&field.kind, &field.extent) {
                _ if field.is_conditional() || field.add != 0 => return None,
                (Kind::Reserved, Extent::Natural) => end.checked_sub(at)?,
                (_, Extent::Natural | Extent::Fixed(_)) => sizes::fixed(sizes::of(field))?,
                _ => return None,
            };
            match &field.kind {
                Kind::Reserved | Kind::Mapped(_) => {}
                Kind::Const(bytes) => self.expect(at, bytes),
                Kind::Scalar(scalar) => self.scalar(scalar, at, size)?,
                Kind::Bits(_, members) => {
                    members.iter().try_for_each(|member| self.scalar(member.scalar()?, at, size))?;
                }
                Kind::Group(group) if group.separator.is_none() => {
                    self.fields(group.fields.iter(), at, at + size)?;
                }
                Kind::Group(_) | Kind::List(..) | Kind::Switch(_) | Kind::Either(_) => return None,
            }
            at += size;
        }
        (at == end).then_some(())
    }

    fn scalar(&mut self, scalar: &Scalar, at: usize, size: usize) -> Option<()> {
        let has_doubts = match &scalar.meaning {
            Meaning::Enum(values) => !values.open,
            Meaning::Time(_) => return None,
            _ => scalar.range.is_some(),
        };
        match scalar.wire {
            Wire::Int(format) if size == 1 => {
                self.allow(at, |byte| format.read(&[byte]).is_some_and(|raw| is_expected(scalar, raw)));
            }
            Wire::Bits { shift, width, signed: false } if size == 1 && has_doubts => {
                self.allow(at, |byte| is_expected(scalar, Key::from(byte) >> shift & ((1 << width) - 1)));
            }
            _ if has_doubts => return None,
            Wire::Int(format) if matches!(format.coding, Coding::Unsigned | Coding::TwosComplement) => {}
            Wire::Bits { .. } | Wire::Bytes | Wire::Bitmap { .. } | Wire::Digits(_) => {}
            Wire::Text { .. } => (at..at + size).for_each(|at| self.allow(at, |byte| byte.is_ascii())),
            _ => return None,
        }
        self.bytes.pop_if(|(_, allowed)| *allowed == ByteSet::ALL);
        Some(())
    }
}

fn is_expected(scalar: &Scalar, raw: Key) -> bool {
    match (&scalar.meaning, &scalar.range) {
        (Meaning::Enum(values), _) => values.open || values.by_key(raw).is_some(),
        (Meaning::Number { scale, .. }, Some(range)) => range.contains(&scale.apply(raw as f64)),
        _ => true,
    }
}
