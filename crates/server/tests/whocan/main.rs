//! The real binary on a real database, from the command line and over HTTP.
#![cfg(test)]

mod changes;
mod client;
mod commands;
mod credentials;
mod documents;
mod escalation;
mod feed;
mod mistakes;
mod protocol;
mod reading;
mod real_data;
mod rights;
mod secrecy;
mod sign_in;
mod site;
mod storage;
mod stories;
