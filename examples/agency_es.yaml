# An advisory in Spanish: eepas aftershocks STUDY --agency examples/agency_es.yaml
# A language model wrote this translation. Have it checked before you publish with it.

name: Agencia de ejemplo
link: https://example.org/sismos
time_zone: America/Santiago
language: es

advice:
  - "Si tiembla: agáchese, cúbrase y afírmese."
  - "No entre en edificios dañados hasta que los revisen."
  - "En la costa, suba a terreno alto tras un sismo largo o fuerte."
  - "Siga las indicaciones de protección civil."

town_names:
  Mexico City: Ciudad de México

phrases:
  decimal_mark: ","
  thousands_mark: "."
  percent: "{number} %"
  over: "más del {number}"
  under: "menos de {number}"
  one_in: "1 en {number}"
  negligible: "menos de 1 en un millón"
  range: "de {low} a {high}"
  none_expected: "no se espera ninguno"
  months: [enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre, octubre, noviembre, diciembre]
  date: "{day} de {month} de {year}"
  time: "{date}, {hour}:{minute} {zone}"
  half_days: [a. m., p. m.]
  km: "{distance} km"
  directions: [norte, noreste, este, sureste, sur, suroeste, oeste, noroeste]
  near_town: "a {distance} km al {direction} de {town}"
  at_town: "en {town}"
  hemispheres: [N, S, E, O]
  at_point: "en {point}"

  title: "Aviso de réplicas"
  swarm_title: "Aviso de enjambre sísmico"
  simulated: "Catálogo SIMULADO. Estos sismos no ocurrieron."
  scenario: "ESCENARIO de planificación. Este sismo no ha ocurrido."
  subject: "Por el sismo de magnitud {magnitude} del {time}, {place}."
  swarm_subject: "Por el enjambre {place}."

  week_is_over: "Esta semana ya terminó: el pronóstico se refiere al pasado."
  day_is_over: "El primer día de este pronóstico ya terminó."
  no_catalog: "Este pronóstico aún no conoce ninguna réplica. Es el de un sismo típico de este tamaño y lugar."
  old_catalog: "Este pronóstico no conoce ningún sismo posterior al {time}."
  no_time_of_day: "Se desconoce la hora del sismo, por lo que las cifras de los primeros días son menos seguras."
  larger_since: "Después ocurrió cerca un sismo mayor, de magnitud {magnitude}. Las cifras lo tienen en cuenta, pero sus réplicas pueden llegar mucho más allá de esta zona."
  outside_region: "El {share} de la zona queda fuera de la región para la que se preparó el pronóstico. Allí pueden faltar sismos."
  low_corner: "Las probabilidades de los sismos mayores pueden ser demasiado bajas."

  week: "Del {start} al {end}"
  headline: "Probabilidad de un sismo de magnitud {magnitude} o más en la zona: {chance}."
  headline_ordinary: "En una semana normal: {chance}."
  shaking: "Probabilidad de sacudida dañina"
  this_week: "Esta semana"
  ordinary_week: "Semana normal"
  in_zone: "En la zona"
  outside_zone: "Fuera de la zona"
  too_far: "demasiado lejos"
  all_towns: "Busque su localidad"
  what_to_do: "Qué hacer"
  updates: "Novedades: {link}"

  map: "Probabilidad de sacudida dañina esta semana"
  map_zone: "Zona"
  map_mainshock: "Sismo principal"
  map_largest: "El mayor"
  map_earthquakes: "Sismos hasta ahora"
  shaking_note: "Una sacudida dañina es de intensidad VI o más (Mercalli modificada): agrieta revoques y daña edificios débiles. El suelo blando se mueve más. Las distancias son desde el centro de la zona."
  may_be_low: "* Puede ser mayor: el pronóstico no abarca todos los sismos cercanos a esta localidad."

  what_to_expect: "Qué esperar"
  zone: "La zona llega a {distance} km de {point}."
  with_ring: "Con los {distance} km que rodean la zona (línea de trazos), la probabilidad de magnitud {magnitude} o más esta semana es: {chance}."
  another: "Probabilidad de otro sismo de magnitud {magnitude} o más esta semana: {chance}."
  expect: "Esta semana se esperan {range} sismos de magnitud {magnitude} o más."
  recorded: "Registrados hasta ahora en la zona, desde magnitud {magnitude}: {count}, el mayor de {largest}."
  recorded_in_ring: "En los {distance} km que la rodean, desde magnitud {magnitude}: {count}, el mayor de {largest}."
  other_in_zone: "Hubo también un sismo de magnitud {magnitude} el {time}, a {distance} km. Está en la zona, y las cifras incluyen sus réplicas."
  other_outside: "Hubo también un sismo de magnitud {magnitude} el {time}, a {distance} km. Está fuera de la zona, así que se esperan más réplicas allí."
  swarm_so_far: "Es un enjambre, sin sismo principal. Desde el {date} la zona ha tenido {count} sismos de magnitud {magnitude} o más, {recent} de ellos en la última semana."
  swarm_largest: "El mayor hasta ahora fue de magnitud {magnitude}, el {time}."
  outlook: "Las réplicas disminuyen con el tiempo, pero una grande puede llegar tarde y provocar otras. Nadie puede predecir cuándo."
  swarm_outlook: "Un enjambre puede durar días o meses. Puede crecer, desplazarse o cesar sin aviso, y su mayor sismo puede estar por venir. Este pronóstico trata solo de sismos."

  table: "Sismos en la zona: probabilidad de al menos uno, y cuántos"
  magnitude: "Magnitud"
  horizons: [En un día, En una semana, En un mes, En un año]
  or_more: "M {magnitude} o más"
  mainshocks_size: "como el principal"
  largest_so_far: "el mayor hasta ahora"
  extrapolated: "extrapolado"
  average: "media {number}"
  table_note: "El número debería caer en su intervalo 95 de cada 100 veces. «No se espera ninguno» no significa imposible: vea la probabilidad."
  extrapolated_note: "Las filas extrapoladas son de sismos menores que los usados en el pronóstico. No están comprobadas y son menos seguras."

  chart: "Sismos hasta ahora, junto al pronóstico"
  chart_hours: "Horas"
  chart_days: "Días"
  chart_recorded: "Registrados"
  chart_expected: "Esperados"
  chart_range: "Intervalo del 95 %"
  chart_note: "Desde el {time}, el número de sismos de magnitud {magnitude} o más en la zona es {count}. El pronóstico de entonces daba una media de {average} ({range})."
  record: "Cómo han resultado estos pronósticos"
  benchmark: "El método se probó en {forecasts} pronósticos, de un día a un mes, tras {mainshocks} sismos pasados. El número de réplicas cayó en el intervalo en un {within} de ellos, y por encima en un {above}. Los pronósticos a un año no están comprobados."
  swarm_record: "Los enjambres son más difíciles de pronosticar que las réplicas. Las cifras siguen lo ocurrido aquí últimamente, así que se retrasan ante un cambio brusco, y las de un mes son solo orientativas."
  world_model: "El modelo es para todo el mundo, y no está ajustado a esta región. Aprendió de los sismos de {first} a {last} ({credit})."
  own_test: "En una prueba en esta región esperaba {expected} sismos, y ocurrieron {observed}. Superó {passed} de {tests} controles."
  no_own_test: "Los pronósticos a una semana no tienen prueba propia en esta región."
  computed: "La sacudida se calcula a partir de los sismos, y no se ha contrastado con lo que sintió la gente. El pronóstico mejora a medida que se registran sismos: consulte las novedades."

  made: "Hecho el {time} con el modelo «{model}» del estudio «{study}», para profundidades de {top} a {bottom} km."
  time_zone: "Zona horaria: {zone}."
  credit: "Localidades: GeoNames (CC BY 4.0). Costas: Natural Earth."
