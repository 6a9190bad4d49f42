# Any country of the European COVID-19 Forecast Hub, on the data as they stood at each origin.
# Choose one by name or code: --region Czechia, --region MT.
extends: covid
title: Cases and deaths as the European COVID-19 Forecast Hub saw them
region: Germany
start: 2020-10-18
cutoff: 2021-03-06
end: 2021-06-05

data:
  # JHU CSSE's figures (CC BY 4.0), as the hub kept them. truth.csv is the final record.
  cases: &hub
    file: [eurohub/vintages.csv.gz, eurohub/truth.csv]
    region_column: location
    vintage: origin_date
  deaths: *hub
  icu: null
  tests: null
  doses: null
  mobility: null

mixing: {smoothing_days: null, home_follows_mobility: null}
disease: {reference_tests: null}

targets:
  icu_occupancy: null

places:
  Austria: [AT, AUT]
  Belgium: [BE, BEL]
  Bulgaria: [BG, BGR]
  Croatia: [HR, HRV]
  Cyprus: [CY, CYP]
  Czechia: [CZ, CZE, Czech Republic]
  Denmark: [DK, DNK]
  Estonia: [EE, EST]
  Finland: [FI, FIN]
  France: [FR, FRA]
  Germany: [DE, DEU]
  Greece: [GR, GRC, EL]
  Hungary: [HU, HUN]
  Iceland: [IS, ISL]
  Ireland: [IE, IRL]
  Italy: [IT, ITA]
  Latvia: [LV, LVA]
  Liechtenstein: [LI, LIE]
  Lithuania: [LT, LTU]
  Luxembourg: [LU, LUX]
  Malta: [MT, MLT]
  Netherlands: [NL, NLD]
  Norway: ["NO", NOR]
  Poland: [PL, POL]
  Portugal: [PT, PRT]
  Romania: [RO, ROU]
  Slovakia: [SK, SVK]
  Slovenia: [SI, SVN]
  Spain: [ES, ESP]
  Sweden: [SE, SWE]
  Switzerland: [CH, CHE]
  United Kingdom: [GB, GBR, UK]

regions:
  Liechtenstein:  # too small for the UN's tables: about 39,000 people, who mix as the Swiss do
    data:
      population: {values: {0-19: 7600, 20-64: 24000, 65+: 7400}}
      contacts: {preset: prem2021, country: CH}

forecast:
  backtest: {from: 2021-03-06, to: 2022-03-26, every: 7}
  hub:
    model: autumn_my-ensemble
    round_after_days: 2  # forecasts were due on Monday
    targets: {notifications: inc case, deaths: inc death}
    locations: {Austria: AT, Belgium: BE, Bulgaria: BG, Croatia: HR, Cyprus: CY, Czechia: CZ,
      Denmark: DK, Estonia: EE, Finland: FI, France: FR, Germany: DE, Greece: GR, Hungary: HU,
      Iceland: IS, Ireland: IE, Italy: IT, Latvia: LV, Liechtenstein: LI, Lithuania: LT,
      Luxembourg: LU, Malta: MT, Netherlands: NL, Norway: "NO", Poland: PL, Portugal: PT,
      Romania: RO, Slovakia: SK, Slovenia: SI, Spain: ES, Sweden: SE, Switzerland: CH,
      United Kingdom: GB}

hindcast: {from: 2021-03-06, to: 2021-12-11, every: 28}
