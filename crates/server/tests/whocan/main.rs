//! The real binary on a real database, from the command line and over HTTP.
#![cfg(test)]

mod authzen;
mod changes;
mod client;
mod commands;
mod credentials;
mod documents;
mod escalation;
mod feed;
mod files;
mod guardrails;
mod history;
mod insight;
mod library;
mod mistakes;
mod protocol;
mod reading;
mod real_data;
mod rights;
mod secrecy;
mod services;
mod sign_in;
mod site;
mod sources;
mod storage;
mod stories;
