//! Numbers as an array stores them, to and from their ranks, with no text between.

use std::fmt::Write as _;

use selfimp::Number;

/// A key of any type as an integer with the same order, so that one reader serves all types.
pub type Rank = u64;

/// How one type's bits become ranks.
#[derive(Clone, Copy)]
pub struct Bits {
    number: Number,
    /// The highest bit, if it is a sign.
    sign: u64,
    /// The other bits of a float, which count downwards in a negative one.
    magnitude: u64,
    /// The bits of infinity and of the usual NaN, or for integers more than any.
    infinity: u64,
    nan: u64,
}

impl Bits {
    pub fn of(number: Number) -> Self {
        let sign = 1 << (8 * number.bytes() - 1);
        let (sign, magnitude, infinity, nan) = match number {
            Number::F32 => {
                (sign, sign - 1, f32::INFINITY.to_bits().into(), f32::NAN.abs().to_bits().into())
            }
            Number::F64 => (sign, sign - 1, f64::INFINITY.to_bits(), f64::NAN.abs().to_bits()),
            Number::U8 | Number::U16 | Number::U32 | Number::U64 => (0, 0, u64::MAX, 0),
            _ => (sign, 0, u64::MAX, 0),
        };
        Self { number, sign, magnitude, infinity, nan }
    }

    /// NaN keeps its sign and nothing else, as it does in text.
    #[inline]
    fn rank(self, bits: u64) -> Rank {
        let bits =
            if bits & self.magnitude > self.infinity { bits & self.sign | self.nan } else { bits };
        bits ^ self.sign ^ if bits & self.sign == 0 { 0 } else { self.magnitude }
    }

    #[inline]
    pub fn of_rank(self, rank: Rank) -> u64 {
        rank ^ self.sign ^ std::hint::select_unpredictable(rank & self.sign == 0, self.magnitude, 0)
    }

    /// The rank of NaN, if the type has it.
    pub fn nan(self) -> Option<Rank> {
        (self.magnitude > 0).then(|| self.rank(self.nan))
    }

    /// The key as it is to be ranked: none for NaN, and 0.0 for -0.0.
    #[inline]
    pub fn rankable(self, key: Rank) -> Option<Rank> {
        let is_negative_zero = self.magnitude > 0 && key == self.magnitude;
        (self.of_rank(key) & self.magnitude <= self.infinity)
            .then(|| key + Rank::from(is_negative_zero))
    }

    /// Adds the rank of every `step`th value to `ranks`.
    pub fn read(self, values: &[u8], step: usize, is_big_endian: bool, ranks: &mut Vec<Rank>) {
        fn read<const SIZE: usize>(
            bits: Bits,
            values: &[u8],
            step: usize,
            is_big_endian: bool,
            ranks: &mut Vec<Rank>,
        ) {
            let (values, little) = (values.as_chunks::<SIZE>().0.iter(), |value: &[u8; SIZE]| {
                let mut bytes = [0; 8];
                bytes[..SIZE].copy_from_slice(value);
                u64::from_le_bytes(bytes)
            });
            let rank = |value| {
                bits.rank(if is_big_endian {
                    little(value).swap_bytes() >> (64 - 8 * SIZE)
                } else {
                    little(value)
                })
            };
            match (step, is_big_endian) {
                (1, false) if bits.magnitude == 0 => {
                    ranks.extend(values.map(|value| little(value) ^ bits.sign))
                }
                (1, false) => ranks.extend(values.map(|value| bits.rank(little(value)))),
                _ => ranks.extend(values.step_by(step).map(rank)),
            }
        }
        let read =
            [read::<1>, read::<2>, read::<4>, read::<8>][self.number.bytes().ilog2() as usize];
        read(self, values, step, is_big_endian, ranks);
    }

    /// Adds the bytes of the keys in this `order`, lowest first.
    pub fn write(self, ranks: &[Rank], order: &[u32], bytes: &mut Vec<u8>) {
        fn write<const SIZE: usize>(bits: Bits, ranks: &[Rank], order: &[u32], bytes: &mut [u8]) {
            for (value, &key) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(order) {
                value.copy_from_slice(&bits.of_rank(ranks[key as usize]).to_le_bytes()[..SIZE]);
            }
        }
        let (size, start) = (self.number.bytes(), bytes.len());
        bytes.resize(start + order.len() * size, 0);
        [write::<1>, write::<2>, write::<4>, write::<8>][size.ilog2() as usize](
            self,
            ranks,
            order,
            &mut bytes[start..],
        );
    }

    pub fn scalar(self, rank: Rank) -> Scalar {
        let bits = self.of_rank(rank);
        match self.number {
            Number::F32 => Scalar::Single(f32::from_bits(bits as u32)),
            Number::F64 => Scalar::Double(f64::from_bits(bits)),
            _ if self.sign == 0 => Scalar::Unsigned(rank),
            _ => Scalar::Signed(rank.wrapping_sub(self.sign).cast_signed()),
        }
    }

    /// Adds the shortest text that reads back as the same key.
    pub fn spell(self, rank: Rank, text: &mut String) {
        _ = match self.scalar(rank) {
            _ if rank < self.sign && self.rankable(rank).is_none() => write!(text, "-NaN"),
            Scalar::Single(value) => write!(text, "{value:?}"),
            Scalar::Double(value) => write!(text, "{value:?}"),
            Scalar::Signed(value) => write!(text, "{value}"),
            Scalar::Unsigned(value) => write!(text, "{value}"),
        };
    }
}

/// A key of any type.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(untagged)]
pub enum Scalar {
    Signed(i64),
    Unsigned(u64),
    Single(f32),
    Double(f64),
}

impl Scalar {
    /// Exact for the types that coordinates have.
    pub fn widen(self) -> f64 {
        match self {
            Self::Signed(value) => value as f64,
            Self::Unsigned(value) => value as f64,
            Self::Single(value) => value.into(),
            Self::Double(value) => value,
        }
    }
}
