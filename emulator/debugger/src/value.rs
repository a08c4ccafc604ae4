//! The values of expressions: reading, showing and changing them.

use tritboy_yagbas::debug::{Home, Local, Type};

use crate::Result;
use crate::expression::Expression;
use crate::symbols::{CELL, Symbols};
use crate::target::{Address, Target};

/// The most numbers that are shown of one array or struct.
const MOST_SHOWN: usize = 64;

#[derive(Clone)]
pub(crate) enum Value {
    Number(i64),
    /// A label, or another address that may have a bank.
    Address(Address),
    Register(String, i64),
    Variable(Address, Type),
    /// A field of the bitbag at an address.
    Bits {
        byte: Address,
        shift: usize,
        mask: i64,
    },
}

/// Where an expression is evaluated: in the innermost call.
pub(crate) struct Scope<'a, T> {
    pub(crate) target: &'a mut T,
    pub(crate) symbols: &'a Symbols,
}

impl<T: Target> Scope<'_, T> {
    pub(crate) fn evaluate_text(&mut self, text: &str) -> Result<Value> {
        self.evaluate(&Expression::parse(text)?)
    }

    pub(crate) fn number_of(&mut self, expression: &Expression) -> Result<i64> {
        let value = self.evaluate(expression)?;
        self.number(&value)
    }

    fn evaluate(&mut self, expression: &Expression) -> Result<Value> {
        Ok(match expression {
            Expression::Number(number) => Value::Number(*number),
            Expression::Banked(address) => Value::Address(*address),
            Expression::Name(name) => self.named(name)?,
            Expression::Register(name) => self
                .register(name)
                .ok_or_else(|| format!("there is no register `{name}`"))?,
            Expression::Unary(sign, operand) => match (sign, self.evaluate(operand)?) {
                ('&', Value::Variable(address, _) | Value::Address(address)) => {
                    Value::Address(address)
                }
                ('&', _) => return Err("only a variable has an address".into()),
                ('*', value) => self.element(&value, 0)?,
                ('-', value) => Value::Number(self.number(&value)?.wrapping_neg()),
                ('!', value) => Value::Number((self.number(&value)? == 0).into()),
                (_, value) => Value::Number(!self.number(&value)?),
            },
            Expression::Binary(operator, left, right) => {
                let value = self.evaluate(left)?;
                match (*operator, self.number(&value)?, value) {
                    ("&&", 0, _) => Value::Number(0),
                    ("||", left, _) if left != 0 => Value::Number(1),
                    ("+", _, Value::Address(address)) => {
                        Value::Address(address.plus(self.number_of(right)?))
                    }
                    (_, left, _) => {
                        Value::Number(calculate(operator, left, self.number_of(right)?)?)
                    }
                }
            }
            Expression::Index(array, index) => {
                let (array, index) = (self.evaluate(array)?, self.number_of(index)?);
                self.element(&array, index)?
            }
            Expression::Fields(record, names) => {
                let record = self.evaluate(record)?;
                self.fields(record, names)?
            }
        })
    }

    fn named(&mut self, name: &str) -> Result<Value> {
        let label = || self.symbols.address_of(name).map(Value::Address);
        if let Some(value) = self
            .variable(name)
            .or_else(|| self.register(name))
            .or_else(label)
        {
            return Ok(value);
        }
        let unknown = || format!("there is no variable, register or label `{name}` here");
        let (first, names) = name.split_once('.').ok_or_else(unknown)?;
        self.fields(self.variable(first).ok_or_else(unknown)?, names)
    }

    fn register(&self, name: &str) -> Option<Value> {
        let name = name.to_lowercase();
        self.target
            .register(&name)
            .map(|value| Value::Register(name, value))
    }

    fn variable(&self, name: &str) -> Option<Value> {
        let locals = self.symbols.locals_at(self.target.pc());
        let local = locals
            .iter()
            .find(|local| local.name == name)
            .and_then(|local| self.local(local));
        local.or_else(|| {
            self.symbols
                .globals
                .get(name)
                .map(|(address, ty)| Value::Variable(*address, ty.clone()))
        })
    }

    pub(crate) fn local(&self, local: &Local) -> Option<Value> {
        let offset = match local.home {
            Home::Fixed(address) => address,
            Home::Stack(distance) => distance.wrapping_add(self.target.register("sp")? as u16),
            _ => return None,
        };
        Some(Value::Variable(
            Address::mapped(offset.into()),
            local.ty.clone(),
        ))
    }

    fn fields(&mut self, record: Value, names: &str) -> Result<Value> {
        names
            .split('.')
            .try_fold(record, |record, name| self.field(record, name))
    }

    fn field(&mut self, mut value: Value, name: &str) -> Result<Value> {
        if let Value::Variable(_, Type::Pointer(_)) = value {
            value = self.element(&value, 0)?;
        }
        let Value::Variable(address, ty @ (Type::Struct(index) | Type::Bitbag(index))) = value
        else {
            return Err(format!("`.{name}` needs a struct or a bitbag"));
        };
        let record = self.symbols.record(index);
        let field = record.fields.iter().find(|field| field.name == name);
        let field = field.ok_or_else(|| format!("{} has no field `{name}`", record.name))?;
        Ok(match ty {
            Type::Struct(_) => Value::Variable(address.plus(field.offset as i64), field.ty.clone()),
            _ => Value::Bits {
                byte: address,
                shift: field.offset,
                mask: (1 << field.size) - 1,
            },
        })
    }

    fn element(&mut self, value: &Value, index: i64) -> Result<Value> {
        let (start, ty) = match value {
            Value::Variable(_, Type::Array(_, length)) if !(0..*length as i64).contains(&index) => {
                return Err(format!("index {index} is outside an array of {length}"));
            }
            Value::Variable(start, Type::Array(ty, _)) => (*start, &**ty),
            Value::Variable(_, Type::Pointer(ty)) => (self.address(value)?, &**ty),
            _ => (self.address(value)?, &CELL),
        };
        Ok(Value::Variable(
            start.plus(index.wrapping_mul(self.size(ty))),
            ty.clone(),
        ))
    }

    pub(crate) fn size(&self, ty: &Type) -> i64 {
        match ty {
            Type::Int { bytes, .. } => (*bytes).into(),
            Type::Pointer(_) => 2,
            Type::Array(element, length) => self.size(element) * *length as i64,
            Type::Struct(index) => self.symbols.record(*index).size as i64,
            _ => 1,
        }
    }

    pub(crate) fn read(&mut self, address: Address) -> Result<i64> {
        self.target
            .read(address)
            .ok_or_else(|| format!("there is no address {}", T::format_address(address)))
    }

    /// An array or a struct counts as its address.
    pub(crate) fn number(&mut self, value: &Value) -> Result<i64> {
        Ok(match value {
            Value::Number(number) | Value::Register(_, number) => *number,
            Value::Address(address)
            | Value::Variable(address, Type::Array(..) | Type::Struct(_)) => address.offset.into(),
            Value::Bits { byte, shift, mask } => self.read(*byte)? >> shift & mask,
            Value::Variable(address, ty) => {
                let (size, mut number) = (self.size(ty), 0);
                for byte in 0..size {
                    number += self.read(address.plus(byte))? << (8 * byte);
                }
                let is_negative =
                    matches!(ty, Type::Int { signed: true, .. }) && number >> (8 * size - 1) != 0;
                number - (i64::from(is_negative) << (8 * size))
            }
        })
    }

    /// The address that a value points to.
    pub(crate) fn address(&mut self, value: &Value) -> Result<Address> {
        if let Value::Address(address)
        | Value::Variable(address, Type::Array(..) | Type::Struct(_)) = value
        {
            return Ok(*address);
        }
        let number = self.number(value)?;
        number
            .try_into()
            .map(Address::mapped)
            .map_err(|_| format!("there is no address {number}"))
    }

    pub(crate) fn assign(&mut self, place: &Value, number: i64) -> Result {
        let fits = |range: std::ops::RangeInclusive<i64>| match range.contains(&number) {
            true => Ok(()),
            false => Err(format!("{number} does not fit there")),
        };
        match place {
            Value::Register(name, _) => self.target.set_register(name, number),
            Value::Number(_)
            | Value::Address(_)
            | Value::Variable(_, Type::Array(..) | Type::Struct(_)) => {
                Err("only a register, a variable that is a number, or [ADDRESS] can be set".into())
            }
            Value::Bits { byte, shift, mask } => {
                fits(0..=*mask)?;
                let others = self.read(*byte)? & !(mask << shift);
                self.target.write(*byte, others | number << shift)
            }
            Value::Variable(address, ty) => match self.size(ty) {
                1 => self.target.write(*address, number),
                size => {
                    fits(-(1 << (8 * size - 1))..=(1 << (8 * size)) - 1)?;
                    (0..size).try_for_each(|byte| {
                        self.target
                            .write(address.plus(byte), number >> (8 * byte) & 0xFF)
                    })
                }
            },
        }
    }

    pub(crate) fn show(&mut self, value: &Value) -> Result<String> {
        match value {
            Value::Address(address) => Ok(T::format_address(*address)),
            Value::Variable(_, ty) if !matches!(ty, Type::Int { .. }) => {
                self.show_part(value, &mut { MOST_SHOWN })
            }
            _ => self.number(value).map(T::format_number),
        }
    }

    fn show_part(&mut self, value: &Value, room: &mut usize) -> Result<String> {
        let mut parts = Vec::new();
        match value {
            Value::Variable(_, Type::Array(_, length)) => {
                while parts.len() < *length && *room > 0 {
                    let element = self.element(value, parts.len() as i64)?;
                    parts.push(self.show_part(&element, room)?);
                }
                if parts.len() < *length {
                    parts.push(format!("and {} more", length - parts.len()));
                }
                Ok(format!("[{}]", parts.join(", ")))
            }
            Value::Variable(_, Type::Struct(index) | Type::Bitbag(index)) => {
                let record = self.symbols.record(*index);
                for field in &record.fields {
                    let part = self.field(value.clone(), &field.name)?;
                    parts.push(format!("{}: {}", field.name, self.show_part(&part, room)?));
                }
                Ok(format!("{} {{ {} }}", record.name, parts.join(", ")))
            }
            _ => {
                *room = room.saturating_sub(1);
                let number = self.number(value)?;
                Ok(match value {
                    Value::Variable(_, Type::Bool) => (number != 0).to_string(),
                    Value::Variable(_, Type::Pointer(_)) => format!("${number:04X}"),
                    _ => number.to_string(),
                })
            }
        }
    }
}

fn calculate(operator: &str, left: i64, right: i64) -> Result<i64> {
    Ok(match operator {
        "/" | "%" if right == 0 => return Err("division by zero".into()),
        "/" => left.wrapping_div(right),
        "%" => left.wrapping_rem(right),
        "*" => left.wrapping_mul(right),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "<<" => left << right.clamp(0, 63),
        ">>" => left >> right.clamp(0, 63),
        "&" => left & right,
        "^" => left ^ right,
        "|" => left | right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        // `&&` or `||`, whose left side has not settled it.
        _ => (right != 0).into(),
    })
}
