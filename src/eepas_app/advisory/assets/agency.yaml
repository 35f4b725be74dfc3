# Who issues an advisory, and all of its words. Copy this file, change it, and give it to
# `eepas aftershocks --agency FILE`. Whatever you leave out stays as it is here.

name:        # the agency's, at the top of the page
link:        # where readers find updates, such as https://example.org/earthquakes
time_zone:   # such as Europe/Rome; by default that of the nearest town
language: en # the code of the page's language

advice:
  - "When the ground shakes, drop, cover and hold on."
  - "Keep out of damaged buildings until they are inspected."
  - "On the coast, go to high ground after long or strong shaking."
  - "Follow the advice of your civil protection authority."

town_names:  # your own spellings, a line for each, such as   Rome: Roma

# To translate the page, translate these. Keep the quotes, and each {word} in braces as it is.
phrases:
  # Numbers, times and places
  decimal_mark: "."
  thousands_mark: ","
  percent: "{number}%"
  over: "over {number}"
  under: "under {number}"
  one_in: "1 in {number}"
  negligible: "under 1 in a million"
  range: "{low} to {high}"
  none_expected: "none expected"
  months: [January, February, March, April, May, June, July, August, September, October, November, December]
  date: "{day} {month} {year}"
  time: "{date}, {hour}:{minute} {zone}" # for a 12-hour clock, use {hour12} and {half_day}
  half_days: [am, pm]
  km: "{distance} km"
  directions: [north, northeast, east, southeast, south, southwest, west, northwest]
  near_town: "{distance} km {direction} of {town}"
  at_town: "at {town}"
  hemispheres: [N, S, E, W]
  at_point: "at {point}"

  # The heading
  title: "Aftershock advisory"
  swarm_title: "Earthquake swarm advisory"
  simulated: "SIMULATED catalog. These earthquakes did not happen."
  scenario: "SCENARIO for planning. This earthquake has not happened."
  subject: "For the magnitude {magnitude} earthquake of {time}, {place}."
  swarm_subject: "For the swarm {place}."

  # Cautions
  week_is_over: "This week is already over, so the forecast is about the past."
  day_is_over: "The first day of this forecast is already over."
  no_catalog: "This forecast knows of no aftershock yet. It is for a typical earthquake of this size and place."
  old_catalog: "This forecast knows of no earthquake after {time}."
  no_time_of_day: "The earthquake’s time of day is unknown, so the numbers for the first days are less sure."
  larger_since: "A larger earthquake, of magnitude {magnitude}, has come nearby since. The numbers allow for it, but its aftershocks may reach well beyond this zone."
  outside_region: "{share} of the zone lies outside the region that the forecast was set up for. Earthquakes there may be undercounted."
  low_corner: "The chances of the largest earthquakes may be too low."

  # The towns
  week: "From {start} to {end}"
  headline: "The chance of an earthquake of magnitude {magnitude} or more in the zone is {chance}."
  headline_ordinary: "In an ordinary week it is {chance}."
  shaking: "Chance of damaging shaking"
  this_week: "This week"
  ordinary_week: "Ordinary week"
  in_zone: "In the zone"
  outside_zone: "Outside the zone"
  too_far: "too far away"
  all_towns: "Find your town"
  what_to_do: "What to do"
  updates: "Updates: {link}"

  # The map
  map: "The chance of damaging shaking this week"
  map_zone: "Zone"
  map_mainshock: "Mainshock"
  map_largest: "Largest"
  map_earthquakes: "Earthquakes so far"
  shaking_note: "Damaging shaking is intensity VI or more (Modified Mercalli), which cracks plaster and harms weak buildings. Soft ground shakes harder. Distances are from the zone’s centre."
  may_be_low: "* May be too low: the forecast does not cover all the earthquakes near this town."

  # What to expect
  what_to_expect: "What to expect"
  zone: "The zone reaches {distance} km from {point}."
  with_ring: "Including the {distance} km around the zone (dashed), this week’s chance of magnitude {magnitude} or more is {chance}."
  another: "This week’s chance of another of magnitude {magnitude} or more is {chance}."
  expect: "Expect {range} earthquakes of magnitude {magnitude} or more this week."
  recorded: "Recorded in the zone so far, from magnitude {magnitude} up: {count}, the largest {largest}."
  recorded_in_ring: "In the {distance} km around it, from magnitude {magnitude} up: {count}, the largest {largest}."
  other_in_zone: "There was also a magnitude {magnitude} on {time}, {distance} km away. It is in the zone, and the numbers include its aftershocks."
  other_outside: "There was also a magnitude {magnitude} on {time}, {distance} km away. It is outside the zone, so expect more aftershocks there."
  swarm_so_far: "This is a swarm, with no mainshock. Since {date} the zone has had {count} earthquakes of magnitude {magnitude} or more, and {recent} of them came in the last week."
  swarm_largest: "The largest so far was a magnitude {magnitude}, on {time}."
  outlook: "Aftershocks become rarer with time, but a large one can come late, and it starts more. No one can predict when."
  swarm_outlook: "A swarm can go on for days or months. It can grow, move or stop without warning, and its largest earthquake may be still to come. This forecast is of earthquakes alone."

  # The table
  table: "Earthquakes in the zone: the chance of at least one, and how many"
  magnitude: "Magnitude"
  horizons: [Next day, Next week, Next month, Next year]
  or_more: "M {magnitude} or more"
  mainshocks_size: "mainshock’s size"
  largest_so_far: "largest so far"
  extrapolated: "extrapolated"
  average: "average {number}"
  table_note: "The number should fall within its range 95 times in 100. “None expected” does not mean impossible: see the chance above it."
  extrapolated_note: "Extrapolated rows are for earthquakes smaller than any that the forecast was made from. They are untested, and less sure."

  # The chart, and past forecasts
  chart: "Earthquakes so far, beside the forecast"
  chart_hours: "Hours"
  chart_days: "Days"
  chart_recorded: "Recorded"
  chart_expected: "Expected"
  chart_range: "95% range"
  chart_note: "Since {time}, the number of earthquakes of magnitude {magnitude} or more in the zone is {count}. The forecast at that time was {average} on average ({range})."
  record: "How such forecasts have done"
  benchmark: "This method was tested on {forecasts} forecasts, for a day to a month, after {mainshocks} past earthquakes. The number of aftershocks fell within the range in about {within} of them, and above it in about {above}. Forecasts for a year are untested."
  swarm_record: "Swarms are harder to forecast than aftershocks. The numbers follow what has lately come here, so they lag behind a sudden rise or fall, and those for a month are little more than a guide."
  world_model: "The model is for the whole world, and is not fitted to this region. It learned from the earthquakes of {first} to {last} ({credit})."
  own_test: "In a test in this region, it expected {expected} earthquakes, and {observed} came. It passed {passed} of {tests} checks."
  no_own_test: "Forecasts for a week have no test of their own in this region."
  computed: "The shaking is computed from the earthquakes, and has not been tested against felt reports. The forecast sharpens as earthquakes are recorded, so look for updates."

  # The foot
  made: "Made on {time} with the model “{model}” of the study “{study}”, for depths from {top} to {bottom} km."
  time_zone: "Time zone: {zone}."
  credit: "Towns: GeoNames (CC BY 4.0). Coasts: Natural Earth."
