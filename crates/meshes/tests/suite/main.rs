//! Files of every format, whole and damaged.

mod clouds;
mod damage;
mod files;
mod models;
