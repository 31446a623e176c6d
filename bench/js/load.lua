-- For wrk: gets the paths that follow `--` in turn, and ends with a line of JSON.
local requests, turn = {}, 0

function init(paths)
  for n, path in ipairs(paths) do
    requests[n] = wrk.format("GET", path)
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"rate": %f, "slowest": %f, "failures": %d}',
    summary.requests / summary.duration * 1e6,
    latency.max / 1e6,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
