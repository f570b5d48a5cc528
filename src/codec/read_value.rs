//! One value from its bytes. `write_value` is the way back.

use super::misfit::{Flaw, Why};
use super::node::Value;
use super::time;
use crate::definition::{IntFormat, Key, Meaning, NO_KEY, Scalar, Scale, Wire, key_of};

pub struct Reading<'p> {
    pub raw: Key,
    pub value: Value<'p>,
    pub flaw: Option<Flaw>,
}

impl<'p> Reading<'p> {
    fn plain(value: Value<'p>) -> Self {
        Self { raw: NO_KEY, value, flaw: None }
    }
}

/// Reads all of `bytes`. Unless `keep`, values that would allocate are left out.
pub fn read<'p>(scalar: &'p Scalar, bytes: &[u8], keep: bool) -> Result<Reading<'p>, Why> {
    let kept = |value: &dyn Fn() -> Value<'p>| if keep { value() } else { Value::Null };
    Ok(match &scalar.wire {
        Wire::Int(format) => {
            let no_reading =
                || scalar.no_reading_bits().filter(|bits| *bits == Key::from(format.gather(bytes)));
            whole(scalar, format.read(bytes).or_else(no_reading).ok_or(Why::NoDigits)?, keep)
        }
        Wire::SizedInt { format, sizes } if sizes.contains(&bytes.len()) => {
            whole(scalar, IntFormat { size: bytes.len(), ..*format }.read(bytes).ok_or(Why::NoDigits)?, keep)
        }
        Wire::SizedInt { .. } | Wire::Bits { .. } | Wire::Booleans(_) => {
            return Err(Why::WrongSize(bytes.len()));
        }
        Wire::Float(format) => float(scalar, format, bytes),
        Wire::Number { radix, decimals, .. } => {
            text_number(scalar, bytes, *radix, *decimals, keep).ok_or(Why::NoDigits)?
        }
        Wire::Text { charset, pad } => {
            let bytes = match pad {
                Some(0) => bytes.split(|&byte| byte == 0).next().unwrap_or_default(),
                Some(pad) => &bytes[..bytes.iter().rposition(|byte| byte != pad).map_or(0, |last| last + 1)],
                None => bytes,
            };
            let flaw = charset.decode(bytes).is_none().then_some(Flaw::NotText);
            spelled(scalar, bytes, kept(&|| Value::Text(charset.decode_lossy(bytes))), flaw)
        }
        Wire::Bytes => spelled(scalar, bytes, kept(&|| Value::Bytes(bytes.to_vec())), None),
        Wire::Digits(order) => Reading::plain(kept(&|| {
            Value::Text(
                (0..bytes.len())
                    .map(|rank| format!("{:02X}", bytes[order.place(rank, bytes.len())]))
                    .collect(),
            )
        })),
        Wire::Bitmap { first, msb_first, order } => Reading::plain(kept(&|| {
            let byte = |bit: usize| bytes[order.place(bytes.len() - 1 - bit / 8, bytes.len())];
            let is_set =
                |bit: &usize| byte(*bit) >> (if *msb_first { 7 - bit % 8 } else { bit % 8 }) & 1 == 1;
            Value::Numbers((0..bytes.len() * 8).filter(is_set).map(|bit| first + bit as i128).collect())
        })),
    })
}

#[inline]
pub fn bit_field<'p>(scalar: &'p Scalar, container: u64, keep: bool) -> Reading<'p> {
    let Wire::Bits { shift, width, signed } = scalar.wire else { return Reading::plain(Value::Null) };
    let top_aligned = container << (64 - shift - width);
    if let Meaning::Flag = scalar.meaning {
        let is_set = top_aligned >> 63 == 1;
        return Reading { raw: is_set.into(), value: Value::Bool(is_set), flaw: None };
    }
    whole(
        scalar,
        if signed {
            (top_aligned as i64 >> (64 - width)).into()
        } else {
            (top_aligned >> (64 - width)).into()
        },
        keep,
    )
}

fn whole<'p>(scalar: &'p Scalar, raw: Key, keep: bool) -> Reading<'p> {
    let (value, flaw) = match &scalar.meaning {
        _ if scalar.no_reading == Some(raw) => (Value::Null, None),
        Meaning::Flag => (Value::Bool(raw != 0), None),
        Meaning::Enum(values) => match values.by_key(raw) {
            Some(variant) => (Value::Variant(variant), None),
            None => (Value::Int(raw), (!values.open).then_some(Flaw::UnknownCode(raw))),
        },
        // Seconds in 32 bits always have a date.
        Meaning::Time(format)
            if !keep && format.tick_ms <= 1000 && format.epoch_ms.abs() < 1 << 42 && raw.abs() < 1 << 32 =>
        {
            (Value::Null, None)
        }
        Meaning::Time(format) => time::show(format, raw)
            .map_or((Value::Int(raw), Some(Flaw::NotATime)), |time| (Value::Text(time), None)),
        Meaning::Number { scale, .. } if scale.decimals > 0 => {
            in_range(scalar, Value::Float(scale.apply(raw as f64)))
        }
        Meaning::Number { scale, .. } if *scale != Scale::NONE => {
            in_range(scalar, Value::Int((raw * scale.factor as i128).saturating_add(scale.offset as i128)))
        }
        Meaning::Number { .. } | Meaning::Plain => in_range(scalar, Value::Int(raw)),
    };
    Reading { raw, value, flaw }
}

fn in_range<'p>(scalar: &Scalar, value: Value<'p>) -> (Value<'p>, Option<Flaw>) {
    let outside =
        scalar.range.as_ref().and_then(|range| value.number().filter(|number| !range.contains(number)));
    (value, outside.map(Flaw::OutOfRange))
}

fn float<'p>(scalar: &'p Scalar, format: &IntFormat, bytes: &[u8]) -> Reading<'p> {
    let bits = format.gather(bytes);
    // By way of its shortest digits, a single's 0.1 stays 0.1.
    let number = if format.size == 4 {
        format!("{:e}", f32::from_bits(bits as u32)).parse().unwrap_or(f64::NAN)
    } else {
        f64::from_bits(bits)
    };
    fraction(scalar, number)
}

fn fraction<'p>(scalar: &'p Scalar, number: f64) -> Reading<'p> {
    let number = match scalar.meaning {
        Meaning::Number { scale, .. } if scale != Scale::NONE => {
            format!("{:.13e}", number * scale.factor + scale.offset).parse().unwrap_or(f64::NAN)
        }
        _ => number,
    };
    let (value, flaw) = in_range(scalar, Value::Float(number));
    Reading { raw: NO_KEY, value, flaw: if number.is_finite() { flaw } else { Some(Flaw::NotFinite) } }
}

/// An empty cell is "no reading".
fn text_number<'p>(
    scalar: &'p Scalar,
    bytes: &[u8],
    radix: u32,
    decimals: usize,
    keep: bool,
) -> Option<Reading<'p>> {
    let digits = std::str::from_utf8(bytes).ok()?.trim_matches(' ');
    if digits.is_empty() {
        return Some(Reading::plain(Value::Null));
    }
    let raw = i128::from_str_radix(digits, radix)
        .ok()
        .filter(|raw| (i128::from(i64::MIN)..=u64::MAX.into()).contains(raw));
    let is_number = matches!(scalar.meaning, Meaning::Number { .. });
    match raw {
        Some(raw) if decimals == 0 || !is_number => Some(whole(scalar, raw, keep)),
        _ if radix == 10 && is_number && digits.bytes().all(|byte| b"+-.0123456789eE".contains(&byte)) => {
            let number: f64 = digits.parse().ok()?;
            let no_reading = scalar.no_reading.filter(|&raw| raw as f64 == number);
            Some(no_reading.map_or_else(|| fraction(scalar, number), |raw| whole(scalar, raw, keep)))
        }
        _ => None,
    }
}

/// Text or bytes, which an enum may name.
fn spelled<'p>(scalar: &'p Scalar, bytes: &[u8], value: Value<'p>, flaw: Option<Flaw>) -> Reading<'p> {
    let raw = key_of(bytes);
    let (value, flaw) = match &scalar.meaning {
        Meaning::Enum(values) => match values.by_key(raw) {
            Some(variant) => (Value::Variant(variant), None),
            None if bytes.is_empty() => (Value::Null, None),
            None => (value, flaw.or((!values.open).then_some(Flaw::UnknownCode(raw)))),
        },
        _ => (value, flaw),
    };
    Reading { raw, value, flaw }
}
