//! The real binary on a real database, from the command line and over HTTP.
#![cfg(test)]

mod authzen;
mod backups;
mod changes;
mod client;
mod commands;
mod credentials;
mod documents;
mod escalation;
mod feed;
mod files;
mod formats;
mod guardrails;
mod history;
mod insight;
mod library;
mod limits;
mod lost_answers;
mod mistakes;
mod operations;
mod protocol;
mod reading;
mod real_data;
mod replicas;
mod rig;
mod rights;
mod scim;
mod secrecy;
mod services;
mod sign_in;
mod single_sign_on;
mod site;
mod sources;
mod storage;
mod stories;
