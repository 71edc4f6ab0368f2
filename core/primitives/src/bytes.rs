//! Big-endian numbers and NUL-terminated strings, of which every body in a database is made.

use std::io;

use cadconv_core::{BStr, ByteSlice, Result, bail};

/// A number, or an array of them, with a stored form of one size.
pub trait Stored: Copy {
    /// The bytes that it takes.
    const SIZE: usize;
    /// Reads it from exactly [`Self::SIZE`] bytes.
    fn load(bytes: &[u8]) -> Self;
    /// Writes it to exactly [`Self::SIZE`] bytes.
    fn store(self, bytes: &mut [u8]);
}

macro_rules! stored_numbers {
    ($($number:ty),*) => {$(
        impl Stored for $number {
            const SIZE: usize = size_of::<Self>();

            #[inline]
            fn load(bytes: &[u8]) -> Self {
                Self::from_be_bytes(bytes.try_into().expect("the caller gives SIZE bytes"))
            }

            #[inline]
            fn store(self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_be_bytes());
            }
        }
    )*};
}
stored_numbers!(u8, u16, u32, i32, f64);

impl<T: Stored, const N: usize> Stored for [T; N] {
    const SIZE: usize = N * T::SIZE;

    #[inline]
    fn load(bytes: &[u8]) -> Self {
        std::array::from_fn(|index| T::load(&bytes[index * T::SIZE..][..T::SIZE]))
    }

    #[inline]
    fn store(self, bytes: &mut [u8]) {
        for (index, item) in self.into_iter().enumerate() {
            item.store(&mut bytes[index * T::SIZE..][..T::SIZE]);
        }
    }
}

/// Takes values off the front of a body, and refuses to pass its end.
#[derive(Clone, Debug)]
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Starts at the first byte.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The bytes not yet taken.
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    /// Takes so many bytes.
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.0.split_at_checked(length) else {
            bail!("it is cut short: {length} more bytes are needed, and {} are left", self.0.len());
        };
        self.0 = rest;
        Ok(taken)
    }

    /// Takes one value.
    pub fn get<T: Stored>(&mut self) -> Result<T> {
        self.take(T::SIZE).map(T::load)
    }

    /// Takes a 32-bit count.
    pub fn count(&mut self) -> Result<usize> {
        self.get::<u32>().map(|count| count as usize)
    }

    /// Takes so many values, allocating only if they are there.
    pub fn list<T: Stored>(&mut self, count: usize) -> Result<Vec<T>> {
        if count > self.0.len() / T::SIZE {
            bail!("it counts {count} items of {} bytes where {} bytes are left", T::SIZE, self.0.len());
        }
        Ok(self.take(count * T::SIZE)?.chunks_exact(T::SIZE).map(T::load).collect())
    }

    /// Takes a 32-bit count and that many values.
    pub fn counted<T: Stored>(&mut self) -> Result<Vec<T>> {
        let count = self.count()?;
        self.list(count)
    }

    /// Takes the text up to a NUL, and the NUL; the last text of a body may lack it.
    pub fn text(&mut self) -> &'a BStr {
        let (text, rest) = self.0.split_once_str(b"\0").unwrap_or((self.0, &[]));
        self.0 = rest;
        text.as_bstr()
    }
}

/// Appends values to a body.
pub trait Put {
    /// Appends one value.
    fn put<T: Stored>(&mut self, value: T);
    /// Appends values with no count.
    fn put_list<T: Stored>(&mut self, values: &[T]);
    /// Appends a 32-bit count.
    fn put_count(&mut self, count: usize);
    /// Appends a 32-bit count and the values.
    fn put_counted<T: Stored>(&mut self, values: &[T]);
    /// Appends text and a NUL.
    fn put_text(&mut self, text: &[u8]);
}

impl Put for Vec<u8> {
    fn put<T: Stored>(&mut self, value: T) {
        self.put_list(&[value]);
    }

    fn put_list<T: Stored>(&mut self, values: &[T]) {
        let start = self.len();
        self.resize(start + values.len() * T::SIZE, 0);
        for (value, bytes) in values.iter().zip(self[start..].chunks_exact_mut(T::SIZE)) {
            value.store(bytes);
        }
    }

    fn put_count(&mut self, count: usize) {
        self.put(count as u32);
    }

    fn put_counted<T: Stored>(&mut self, values: &[T]) {
        self.put_count(values.len());
        self.put_list(values);
    }

    fn put_text(&mut self, text: &[u8]) {
        self.extend_from_slice(text);
        self.push(0);
    }
}

/// Writes values through a buffer that fits the processor's cache, so a long list is never copied whole.
pub(crate) fn write_list<T: Stored>(out: &mut dyn io::Write, values: &[T]) -> io::Result<()> {
    let mut buffer = Vec::new();
    values.chunks((1 << 18) / T::SIZE).try_for_each(|chunk| {
        buffer.clear();
        buffer.put_list(chunk);
        out.write_all(&buffer)
    })
}

/// A primitive's parameters as a body.
pub(crate) trait Codec: Sized {
    fn read(body: &mut Reader) -> Result<Self>;
    fn write(&self, body: &mut Vec<u8>);
}
